import { BIN_BYTES, MAX_BINS, SAMPLE_BYTES, type Workspace } from './workspace.js';

const FOLD_FRAMES = 2 * MAX_BINS;

function addScaled(sum: Float32Array, taps: Float32Array, factor: number): void {
  for (let i = 0; i < taps.length; i++) sum[i] += factor * taps[i];
}

/** The gain of an impulse response: exact at `MAX_BINS` frequencies, interpolated between them. */
export class GainCurve {
  readonly #space: Workspace;
  readonly #spectrum: number;

  constructor(space: Workspace) {
    this.#space = space;
    this.#spectrum = space.allocate(MAX_BINS * BIN_BYTES);
  }

  /** Measures the sum of `responses`, yielding often. `scratch` holds 2 `MAX_BINS` samples. */
  *load(responses: readonly Float32Array[], scratch: number): Generator<void> {
    const folded = this.#space.samples(scratch, FOLD_FRAMES).fill(0);
    for (const taps of responses) {
      // At each of the transform's frequencies, a delay of FOLD_FRAMES is a change of sign.
      for (let at = 0, sign = 1; at < taps.length; at += FOLD_FRAMES, sign = -sign) {
        addScaled(folded, taps.subarray(at, at + FOLD_FRAMES), sign);
        yield;
      }
    }
    const late = scratch + MAX_BINS * SAMPLE_BYTES;
    this.#space.kernel.forward(this.#spectrum, scratch, late, MAX_BINS);
  }

  gainAt(cyclesPerFrame: number): number {
    const place = Math.min(Math.max(cyclesPerFrame * FOLD_FRAMES - 0.5, 0), MAX_BINS - 1);
    const below = this.#space.kernel.powerAt(this.#spectrum, Math.floor(place), MAX_BINS);
    const above = this.#space.kernel.powerAt(this.#spectrum, Math.ceil(place), MAX_BINS);
    return Math.sqrt(below + (above - below) * (place % 1));
  }
}
