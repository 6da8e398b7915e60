/** Speaker names in WAV order, by channel count. A mono channel also counts as the left one. */
const LAYOUTS = [
  'l|c',
  'l r',
  'l r c',
  'l r rl|sl rr|sr',
  'l r c rl|sl rr|sr',
  'l r c sub|lfe rl|sl rr|sr',
  'l r c sub|lfe rc sl|rl sr|rr',
  'l r c sub|lfe rl rr sl sr',
];

const NAMES = /^(all|l|r|c|sub|lfe|rl|rr|rc|sl|sr|[1-9]\d*)$/;

/** Returns the channel indexes that a `Channel` command selects. Absent speakers are ignored. */
export function selectChannels(words: string[], channels: number): number[] {
  const speakers = LAYOUTS[Math.min(channels, LAYOUTS.length) - 1].split(' ');
  return Array.from({ length: channels }, (_, index) => index).filter((index) => {
    const names = ['all', `${index + 1}`, ...(speakers[index]?.split('|') ?? [])];
    return names.some((name) => words.includes(name));
  });
}

export const isSpeaker = (name: string): boolean => NAMES.test(name);
