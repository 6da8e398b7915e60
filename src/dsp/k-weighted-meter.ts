import type { Format } from '../plugin/index.js';
import { instantiateWasm, reserveBytes } from './wasm.js';

interface Kernel {
  energy(filter: number, pair: number, left: number, right: number, frames: number): number;
}

const CHUNK_FRAMES = 2048;
/** Byte offsets in the kernel's memory. The filter's coefficients are at 0. */
const LEFT = 64;
const RIGHT = LEFT + 4 * CHUNK_FRAMES;
const PAIRS = RIGHT + 4 * CHUNK_FRAMES;
const PAIR_BYTES = 80;

const SURROUND = 1.41;
/** BS.1770's weights by channel count, in WAV order. Any other channel weighs 1. */
const WEIGHTS: Readonly<Record<number, readonly number[]>> = {
  4: [1, 1, SURROUND, SURROUND],
  5: [1, 1, 1, SURROUND, SURROUND],
  6: [1, 1, 1, 0, SURROUND, SURROUND],
  7: [1, 1, 1, 0, SURROUND, SURROUND, SURROUND],
  8: [1, 1, 1, 0, SURROUND, SURROUND, SURROUND, SURROUND],
};

/** The analogue prototypes whose bilinear transforms at 48 kHz are the filters of BS.1770. */
const SHELF = { hz: 1681.974450955533, q: 0.7071752369554196, gainDb: 3.999843853973347 };
const SHELF_MIDDLE_EXPONENT = 0.4996667741545416;
const HIGH_PASS = { hz: 38.13547087602444, q: 0.5003270373238773 };

function coefficients(sampleRate: number): number[] {
  const [shelf, highPass] = [SHELF, HIGH_PASS].map(({ hz, q }) => {
    // At a very low rate, a corner above half the rate would make the filter unstable.
    const k = Math.tan(Math.PI * Math.min(hz / sampleRate, 0.49));
    const a0 = 1 + k / q + k * k;
    return { k, a0, feedback: [(2 * (k * k - 1)) / a0, (1 - k / q + k * k) / a0] };
  });
  const { k, a0 } = shelf;
  const high = 10 ** (SHELF.gainDb / 20);
  const middle = (high ** SHELF_MIDDLE_EXPONENT * k) / SHELF.q;
  const forward = [high + middle + k * k, 2 * (k * k - high), high - middle + k * k];
  return [...forward.map((b) => b / a0), ...shelf.feedback, ...highPass.feedback];
}

/** Converts K-weighted energy per frame to loudness in LUFS. Silence gives -Infinity. */
export function powerToLufs(power: number): number {
  return -0.691 + 10 * Math.log10(power);
}

/** Measures the K-weighted energy of ITU-R BS.1770. It allocates no buffer for a block. */
export class KWeightedMeter {
  private readonly kernel = instantiateWasm<Kernel>('loudness');
  private readonly channels: number;
  private readonly floats: Float32Array;

  constructor({ sampleRate, channels }: Format) {
    const { memory } = this.kernel;
    reserveBytes(memory, PAIRS + PAIR_BYTES * Math.ceil(channels / 2));
    const doubles = new Float64Array(memory.buffer);
    doubles.set(coefficients(sampleRate));
    for (let c = 0; c < channels; c++)
      doubles[(PAIRS + PAIR_BYTES * (c >> 1)) / 8 + (c & 1)] = WEIGHTS[channels]?.[c] ?? 1;
    this.channels = channels;
    this.floats = new Float32Array(memory.buffer);
  }

  /**
   * Filters the frames from `start` to `end`, which continue those of the last call, and returns
   * their sum of squares over all channels. Divide it by the frames for `powerToLufs`.
   */
  energy(samples: readonly Float32Array[], start: number, end: number): number {
    let sum = 0;
    for (let from = start; from < end; from += CHUNK_FRAMES) {
      const to = Math.min(end, from + CHUNK_FRAMES);
      for (let c = 0; c < this.channels; c += 2) {
        this.floats.set(samples[c].subarray(from, to), LEFT / 4);
        // A last channel without a partner runs beside old samples, which weigh 0.
        if (c + 1 < this.channels) this.floats.set(samples[c + 1].subarray(from, to), RIGHT / 4);
        sum += this.kernel.energy(0, PAIRS + PAIR_BYTES * (c >> 1), LEFT, RIGHT, to - from);
      }
    }
    return sum;
  }
}
