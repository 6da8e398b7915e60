import { FrameQueue } from './frame-queue.js';
import { SincBank } from './sinc-bank.js';

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** A streaming polyphase resampler. Time is counted in integers, so it never drifts. */
export class Resampler {
  /** An input frame lasts `#phases` ticks, and an output frame `#stride`. */
  readonly #phases: number;
  readonly #stride: number;
  readonly #bank: SincBank;
  /** Starts at the first tap of the next output frame. */
  readonly #history: FrameQueue;
  /** The ticks by which the next output frame lies after the input frame at its filter's centre. */
  #phase = 0;

  constructor(channels: number, fromRate: number, toRate: number) {
    const divisor = greatestCommonDivisor(fromRate, toRate);
    this.#phases = toRate / divisor;
    this.#stride = fromRate / divisor;
    this.#bank = new SincBank(this.#phases, Math.min(1, toRate / fromRate));
    this.#history = new FrameQueue(channels);
    this.reset();
  }

  /** Takes `frames` frames of `samples`, from `offset`, and appends to `out` what they complete. */
  process(samples: readonly Float32Array[], frames: number, out: FrameQueue, offset = 0): void {
    this.#history.push(samples, frames, offset);
    const fullWindows = this.#history.length - this.#bank.taps + 1;
    this.#emit(Math.ceil(this.#outputFramesIn(fullWindows)), out);
  }

  /** Appends the rest of the stream to `out`, and is ready for a new one. */
  drain(out: FrameQueue): void {
    const owed = Math.round(this.#outputFramesIn(this.#history.length - this.#leadFrames));
    this.#history.pushSilence(this.#bank.taps);
    this.#emit(owed, out);
    this.reset();
  }

  /** Multiplies the buffered input by `factor`. */
  amplify(factor: number): void {
    this.#history.amplify(factor);
  }

  /** Discards the buffered input. */
  reset(): void {
    this.#history.clear();
    this.#history.pushSilence(this.#leadFrames);
    this.#phase = 0;
  }

  /** The taps before a filter's centre. */
  get #leadFrames(): number {
    return this.#bank.taps / 2 - 1;
  }

  #outputFramesIn(inputFrames: number): number {
    return (inputFrames * this.#phases - this.#phase) / this.#stride;
  }

  #emit(frames: number, out: FrameQueue): void {
    if (frames <= 0) return;
    out.reserve(frames);
    const channels = this.#history.channels.length;
    for (let c = 0; c < channels; c += 2) {
      this.#filterPair(c, Math.min(c + 1, channels - 1), frames, out);
    }
    out.end += frames;
    const ticks = this.#phase + frames * this.#stride;
    this.#history.drop(Math.floor(ticks / this.#phases));
    this.#phase = (ticks % this.#phases) | 0;
  }

  /** Two channels at a time, which then share each load of a coefficient. */
  #filterPair(first: number, second: number, frames: number, out: FrameQueue): void {
    const bank = this.#bank;
    const { taps, coefficients } = bank;
    const phases = this.#phases;
    const a = this.#history.channels[first];
    const b = this.#history.channels[second];
    let start = this.#history.start;
    let phase = this.#phase;
    for (let i = 0; i < frames; i++) {
      let k = bank.rowStart(phase) | 0;
      let sumA = 0;
      let sumB = 0;
      // `| 0` spares an overflow check on each index.
      for (let at = start, end = start + taps; at < end; at = (at + 4) | 0, k = (k + 4) | 0) {
        const c0 = coefficients[k];
        const c1 = coefficients[(k + 1) | 0];
        const c2 = coefficients[(k + 2) | 0];
        const c3 = coefficients[(k + 3) | 0];
        const at1 = (at + 1) | 0;
        const at2 = (at + 2) | 0;
        const at3 = (at + 3) | 0;
        sumA += c0 * a[at] + c1 * a[at1] + (c2 * a[at2] + c3 * a[at3]);
        sumB += c0 * b[at] + c1 * b[at1] + (c2 * b[at2] + c3 * b[at3]);
      }
      out.channels[first][out.end + i] = sumA;
      out.channels[second][out.end + i] = sumB;
      phase += this.#stride;
      start += (phase / phases) | 0;
      phase %= phases;
    }
  }
}
