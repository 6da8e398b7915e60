import type { Block, Filter, FilterInstance, MidiData } from '../plugin/index.js';

export const PHRASE_SECONDS = 0.5;

/**
 * A chord, a bend, the pedal and a drum, timed as fractions of the phrase. All notes are released.
 */
const PHRASE: readonly (readonly [number, MidiData])[] = [
  [0.021, [0x90, 60, 100]],
  [0.113, [0x90, 43, 127]],
  [0.113, [0x90, 88, 40]],
  [0.171, [0x99, 38, 100]],
  [0.233, [0xe0, 0, 96]],
  [0.307, [0xb0, 64, 127]],
  [0.359, [0x80, 60, 64]],
  [0.431, [0x90, 60, 80]],
  [0.503, [0xb0, 10, 20]],
  [0.587, [0x89, 38, 64]],
  [0.641, [0x80, 43, 64]],
  [0.709, [0x80, 88, 64]],
  [0.773, [0x80, 60, 64]],
  [0.839, [0xb0, 64, 0]],
  [0.907, [0xe0, 0, 64]],
  [0.967, [0xb0, 10, 64]],
];

export const FIRST_NOTE_SECONDS = PHRASE[0][0] * PHRASE_SECONDS;

function played(instance: FilterInstance, sampleRate: number): FilterInstance {
  const period = Math.round(PHRASE_SECONDS * sampleRate);
  const frameOf = (index: number): number =>
    Math.floor(index / PHRASE.length) * period +
    Math.round(PHRASE[index % PHRASE.length][0] * period);
  let [start, next, isPlaying] = [0, 0, false];
  return Object.assign(Object.create(instance), {
    playSamples(block: Block): number {
      for (; frameOf(next) < start + block.frames; next++) {
        const frame = frameOf(next) - start;
        if (next % PHRASE.length === 0) isPlaying = block.samples[0][frame] !== 0;
        if (isPlaying) instance.midi?.({ frame, data: PHRASE[next % PHRASE.length][1] });
      }
      start += block.frames;
      return instance.playSamples(block);
    },
    reset(): void {
      [start, next] = [0, 0];
      instance.reset?.();
    },
  });
}

/** Wraps an instrument so that it repeats a test phrase while its input is not silent. */
export function withTestPhrase(filter: Filter): Filter {
  return {
    ...filter,
    init: async (context) => played(await filter.init(context), context.format.sampleRate),
  };
}
