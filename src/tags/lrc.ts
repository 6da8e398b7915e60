/** The moment at which the singing reaches `offset`, an index into its line's text. */
export interface WordStamp {
  seconds: number;
  offset: number;
}

/**
 * A line of lyrics. Times count from the start of the file, and unsynchronised lyrics have none.
 */
export interface LyricLine {
  text: string;
  seconds?: number;
  words?: WordStamp[];
}

export const MAX_LINES = 10_000;
const MAX_LINE_CHARACTERS = 1000;
const STAMP = String.raw`\s*(\d{1,4}):(\d{1,2})(?:([.,:])(\d{1,6}))?(?:[.,](\d{1,3}))?\s*`;
const LEADING_STAMP = new RegExp(String.raw`^\s*\[${STAMP}\]`);
/** Some editors put word stamps in square brackets. */
const WORD_STAMP = new RegExp(String.raw`[<[]${STAMP}[>\]]`, 'g');
const HEADER =
  /^\s*\[\s*(ar|al|au|ti|by|re|ve|id|la|lr|tool|length|offset|encoding|#)\s*:.*\]\s*$/i;
const OFFSET = /^[ \t]*\[\s*offset\s*:\s*([-+−]?)\s*(\d{1,9})/im;

/** Three fields are `m:s:hundredths`, unless a fraction follows: then they are `h:m:s`. */
function secondsOf([, first, second, separator, third = '0', fraction]: string[]): number {
  const whole = 60 * Number(first) + Number(second);
  return separator === ':' && fraction
    ? 60 * whole + Number(`${third}.${fraction}`)
    : whole + Number(`0.${third}`);
}

function takeWordStamps(marked: string): { text: string; words: WordStamp[] } {
  const words: WordStamp[] = [];
  let [text, from] = ['', 0];
  const append = (piece: string): void => {
    text += text === '' || text.endsWith(' ') ? piece.trimStart() : piece;
  };
  for (const match of marked.matchAll(WORD_STAMP)) {
    append(marked.slice(from, match.index));
    words.push({ seconds: secondsOf(match), offset: text.length });
    from = match.index + match[0].length;
  }
  append(marked.slice(from));
  return { text: text.trimEnd(), words };
}

/** Returns a line for each timestamp that starts `source`. Word times shift with each repeat. */
function timedLines(source: string, earlySeconds: number): LyricLine[] {
  const stamps: number[] = [];
  let rest = source;
  for (let match = LEADING_STAMP.exec(rest); match; match = LEADING_STAMP.exec(rest)) {
    stamps.push(secondsOf(match));
    rest = rest.slice(match[0].length);
  }
  const { text, words } = takeWordStamps(rest);
  return stamps.map((stamp) => {
    const shift = stamp - stamps[0] - earlySeconds;
    const shifted = words.map(({ seconds, offset }) => ({ seconds: seconds + shift, offset }));
    return { text, seconds: stamp - earlySeconds, ...(words.length > 0 && { words: shifted }) };
  });
}

/**
 * Parses LRC into lines sorted by time. Text with no timestamps is read as unsynchronised lyrics.
 */
export function parseLrc(text: string): LyricLine[] {
  const sources = text
    .normalize()
    .split(/\r\n?|\n/, MAX_LINES)
    .map((line) => line.slice(0, MAX_LINE_CHARACTERS).replace(/[^\S\u3000]+/g, ' '));
  const [, sign, digits = '0'] = OFFSET.exec(sources.join('\n')) ?? [];
  const earlySeconds = (Number(digits) / 1000) * (sign && sign !== '+' ? -1 : 1);
  const timed = sources.flatMap((source) => timedLines(source, earlySeconds));
  if (timed.length > 0)
    return timed.sort((a, b) => Number(a.seconds) - Number(b.seconds)).slice(0, MAX_LINES);
  const plain = sources.filter((line) => !HEADER.test(line)).map((line) => line.trim());
  return plain
    .slice(Math.max(0, plain.findIndex(Boolean)), plain.findLastIndex(Boolean) + 1)
    .map((line) => ({ text: line }));
}
