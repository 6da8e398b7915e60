import type { ConvolverRoute, Span } from './plan.js';
import { BIN_BYTES, SAMPLE_BYTES, type Workspace } from './workspace.js';

/** One partition of one route, to be multiplied by the input of `age` periods ago. */
interface Term {
  readonly age: number;
  readonly history: number;
  readonly partition: number;
  readonly sum: number;
}

/** Overlap-save convolution with one span of equal partitions. Its period is `frames` long. */
export class Stage {
  readonly frames: number;
  readonly #space: Workspace;
  readonly #spectrumBytes: number;
  /** Each response's taps within the span, and where their spectra go. */
  readonly #partitions = new Map<Float32Array, { taps: Float32Array; address: number }[]>();
  /** By input channel: a ring of its last `#depth` spectra. */
  readonly #histories = new Map<number, number>();
  /** By output channel: the spectrum of its next period, as far as it is known. */
  readonly #sums = new Map<number, number>();
  readonly #depth: number;
  /** The terms that can be worked out during a period, and those that need its end. */
  readonly #earlyTerms: Term[] = [];
  readonly #lastTerms: Term[] = [];
  #earlyDone = 0;
  #periods = 0;

  constructor(space: Workspace, span: Span, routes: readonly ConvolverRoute[]) {
    this.frames = span.frames;
    this.#space = space;
    this.#spectrumBytes = span.frames * BIN_BYTES;
    this.#depth = Math.ceil((span.endTap - span.firstTap) / span.frames);
    for (const { from, to, taps } of routes) {
      const partitions = this.#partitions.get(taps) ?? this.#cut(taps, span);
      if (partitions.length === 0) continue;
      const history = this.#histories.get(from) ?? this.#allocate(this.#depth);
      const sum = this.#sums.get(to) ?? this.#allocate(1);
      this.#partitions.set(taps, partitions);
      this.#histories.set(from, history);
      this.#sums.set(to, sum);
      for (const [age, { address }] of partitions.entries()) {
        const terms = age === 0 ? this.#lastTerms : this.#earlyTerms;
        terms.push({ age, history, partition: address, sum });
      }
    }
  }

  /** Transforms the partitions, yielding after each. `scratch` has room for two periods. */
  *load(scratch: number): Generator<void> {
    const late = scratch + this.frames * SAMPLE_BYTES;
    for (const { taps, address } of [...this.#partitions.values()].flat()) {
      this.#space.clear(scratch, 2 * this.frames * SAMPLE_BYTES);
      this.#space.write(scratch, taps);
      this.#space.kernel.forward(address, scratch, late, this.frames);
      yield;
    }
    this.#partitions.clear();
  }

  /** Does the share of a period's work that is due `elapsed` frames into it. */
  advance(elapsed: number): void {
    const due = Math.floor((this.#earlyTerms.length * elapsed) / this.frames);
    while (this.#earlyDone < due) this.#multiply(this.#earlyTerms[this.#earlyDone++]);
  }

  /** Transforms the period that has just ended, at `late`, together with the one before it. */
  transformInput(channel: number, early: number, late: number): void {
    const history = this.#histories.get(channel);
    if (history === undefined) return;
    this.#space.kernel.forward(this.#spectrum(history, 0), early, late, this.frames);
  }

  /** Ends a period. Call it after `transformInput` for every channel. */
  finish(): void {
    for (const term of this.#lastTerms) this.#multiply(term);
    this.#earlyDone = 0;
    this.#periods++;
  }

  /** Adds the next period's output to the samples at `address`. */
  addOutput(channel: number, address: number): void {
    const sum = this.#sums.get(channel);
    if (sum !== undefined) this.#space.kernel.inverseAdd(sum, address, this.frames);
  }

  reset(): void {
    for (const sum of this.#sums.values()) this.#space.clear(sum, this.#spectrumBytes);
    this.#earlyDone = 0;
    this.#periods = 0;
  }

  #multiply({ age, history, partition, sum }: Term): void {
    // Input from before a reset is skipped, so a reset need not clear the large histories.
    if (age > this.#periods) return;
    this.#space.kernel.multiplyAdd(sum, this.#spectrum(history, age), partition, this.frames);
  }

  #spectrum(history: number, age: number): number {
    return history + ((this.#periods - age) % this.#depth) * this.#spectrumBytes;
  }

  #allocate(spectra: number): number {
    return this.#space.allocate(spectra * this.#spectrumBytes);
  }

  #cut(taps: Float32Array, span: Span): { taps: Float32Array; address: number }[] {
    const part = taps.subarray(span.firstTap, span.endTap);
    return Array.from({ length: Math.ceil(part.length / this.frames) }, (_, i) => ({
      taps: part.subarray(i * this.frames, (i + 1) * this.frames),
      address: this.#allocate(1),
    }));
  }
}
