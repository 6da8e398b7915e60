import type { FrameQueue } from './frame-queue.js';

/** The speakers of 1 to 8 channels, as WAV and FLAC order them. */
const LAYOUTS = [
  'mono',
  'L R',
  'L R C',
  'L R backL backR',
  'L R C backL backR',
  'L R C LFE backL backR',
  'L R C LFE backC sideL sideR',
  'L R C LFE backL backR sideL sideR',
].map((layout) => layout.split(' '));

type Gains = Readonly<Record<string, number>>;

const HALF_POWER = Math.SQRT1_2;

/** Where a missing speaker's sound goes, best first, after ITU-R BS.775, which drops the LFE. */
const FALLBACKS: Readonly<Record<string, readonly Gains[]>> = {
  mono: [{ L: 1, R: 1 }],
  C: [{ L: HALF_POWER, R: HALF_POWER }],
  LFE: [{}],
  backL: [{ sideL: 1 }, { L: HALF_POWER }],
  backR: [{ sideR: 1 }, { R: HALF_POWER }],
  sideL: [{ backL: 1 }, { L: HALF_POWER }],
  sideR: [{ backR: 1 }, { R: HALF_POWER }],
  backC: [
    { backL: HALF_POWER, backR: HALF_POWER },
    { L: 0.5, R: 0.5 },
  ],
};

function speakers(channels: number): string[] {
  const named = LAYOUTS[Math.min(channels, LAYOUTS.length) - 1];
  return Array.from({ length: channels }, (_, c) => named[c] ?? `extra${c}`);
}

function route(speaker: string, channel: number, targets: string[]): Gains {
  if (targets.includes(speaker)) return { [speaker]: 1 };
  const fits = (gains: Gains): boolean =>
    Object.keys(gains).every((name) => targets.includes(name));
  // Channels past the eighth have no agreed place: they are taken for left and right pairs.
  return FALLBACKS[speaker]?.find(fits) ?? { [channel % 2 ? 'R' : 'L']: HALF_POWER };
}

/** The gain of each input (column) in each output (row). No row adds up to more than 1. */
function mixMatrix(from: number, to: number): number[][] {
  if (to === 1) {
    const [left, right] = mixMatrix(from, 2);
    return [left.map((gain, c) => (gain + right[c]) / 2)];
  }
  const targets = speakers(to);
  const routes = speakers(from).map((speaker, c) => route(speaker, c, targets));
  const rows = targets.map((target) => routes.map((gains) => gains[target] ?? 0));
  const loudest = Math.max(1, ...rows.map((row) => row.reduce((sum, gain) => sum + gain)));
  return rows.map((row) => row.map((gain) => gain / loudest));
}

/** Changes the number of channels. A downmix cannot clip; an upmix leaves new speakers silent. */
export class Remixer {
  readonly #rows: { channel: number; gain: number }[][];

  constructor(fromChannels: number, toChannels: number) {
    this.#rows = mixMatrix(fromChannels, toChannels).map((row) =>
      row.map((gain, channel) => ({ channel, gain })).filter(({ gain }) => gain > 0),
    );
  }

  /** Appends the mix of `frames` frames of `samples`, from `offset`, to `out`. */
  process(samples: readonly Float32Array[], frames: number, out: FrameQueue, offset = 0): void {
    out.reserve(frames);
    const { end } = out;
    for (let c = 0; c < this.#rows.length; c++) {
      const terms = this.#rows[c];
      const into = out.channels[c];
      for (let i = 0; i < frames; i++) {
        let sum = 0;
        for (let t = 0; t < terms.length; t++) {
          sum += terms[t].gain * samples[terms[t].channel][offset + i];
        }
        into[end + i] = sum;
      }
    }
    out.end += frames;
  }
}
