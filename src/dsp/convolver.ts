import { GainCurve } from './convolution/gain-curve.js';
import { type ConvolverRoute, planSpans } from './convolution/plan.js';
import { Stage } from './convolution/stage.js';
import { BIN_BYTES, MAX_BINS, SAMPLE_BYTES, Workspace } from './convolution/workspace.js';

export type { ConvolverRoute };

/** How long loading may block the thread before it yields to other work. */
const SLICE_MS = 2;

/** Convolves channels with impulse responses of any length, at an even cost per block. */
export class Convolver {
  /** Frames by which the output lags the input. Report it as the filter's `latency`. */
  readonly latency: number;
  /** Frames for which the output still sounds after the input ends. Report it as `tail`. */
  readonly tail: number;
  readonly #space = new Workspace();
  readonly #curve = new GainCurve(this.#space);
  readonly #stages: Stage[];
  /** The longest stage's period. An output ring holds one, and an input ring two. */
  readonly #period: number;
  readonly #rings: { input: number; output: number }[];
  /** Where the next frame goes in an input ring. */
  #position = 0;

  /**
   * Creates a convolver, yielding often so that playback continues. A higher `maxLatency`, in
   * frames, costs less CPU; the latency is at least 64. A channel that no route writes is silent.
   */
  static async create(routes: readonly ConvolverRoute[], maxLatency = 1024): Promise<Convolver> {
    const convolver = new Convolver(routes, maxLatency);
    let pauseAt = 0;
    for (const _ of convolver.#load(routes)) {
      if (performance.now() < pauseAt) continue;
      await new Promise((resume) => setImmediate(resume));
      pauseAt = performance.now() + SLICE_MS;
    }
    return convolver;
  }

  private constructor(routes: readonly ConvolverRoute[], maxLatency: number) {
    const named = routes.flatMap(({ from, to }) => [from, to]);
    if (
      routes.length === 0 ||
      !named.every((channel) => Number.isInteger(channel) && channel >= 0)
    ) {
      throw new RangeError('a convolver needs routes between channels numbered from 0');
    }
    const taps = Math.max(1, ...routes.map((route) => route.taps.length));
    const spans = planSpans(taps, maxLatency);
    this.latency = spans[0].frames;
    this.tail = taps - 1;
    this.#stages = spans.map((span) => new Stage(this.#space, span, routes));
    this.#period = spans[spans.length - 1].frames;
    this.#rings = Array.from({ length: Math.max(...named) + 1 }, () => ({
      input: this.#space.allocate(2 * this.#period * SAMPLE_BYTES),
      output: this.#space.allocate(this.#period * SAMPLE_BYTES),
    }));
  }

  /** Filters `frames` frames in place. `samples` must hold every channel up to the last routed. */
  process(samples: readonly Float32Array[], frames: number): void {
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, this.latency - (this.#position % this.latency));
      const inputOffset = this.#position * SAMPLE_BYTES;
      const outputOffset = (this.#position % this.#period) * SAMPLE_BYTES;
      for (let c = 0; c < this.#rings.length; c++) {
        const { input, output } = this.#rings[c];
        this.#space.write(input + inputOffset, samples[c].subarray(done, done + count));
        samples[c].set(this.#space.samples(output + outputOffset, count), done);
      }
      this.#advance(count);
      done += count;
    }
  }

  /** Clears the input history, which silences the tail. Call it from a filter's `reset`. */
  reset(): void {
    for (const stage of this.#stages) stage.reset();
    for (const { input, output } of this.#rings) {
      this.#space.clear(input, 2 * this.#period * SAMPLE_BYTES);
      this.#space.clear(output, this.#period * SAMPLE_BYTES);
    }
    this.#position = 0;
  }

  /**
   * Returns the linear gain into channel 0 of a tone that is present on every channel. Pass the
   * frequency as `hz / sampleRate`.
   */
  gainAt(cyclesPerFrame: number): number {
    return this.#curve.gainAt(cyclesPerFrame);
  }

  *#load(routes: readonly ConvolverRoute[]): Generator<void> {
    const scratch = this.#space.allocate(MAX_BINS * BIN_BYTES);
    yield;
    yield* this.#space.open();
    yield;
    for (const stage of this.#stages) yield* stage.load(scratch);
    const intoFirst = routes.filter(({ to }) => to === 0).map(({ taps }) => taps);
    yield* this.#curve.load(intoFirst, scratch);
  }

  #advance(frames: number): void {
    const last = this.#position + frames - 1;
    this.#position = (last + 1) % (2 * this.#period);
    if (this.#position % this.#period === 0) {
      for (const { output } of this.#rings) this.#space.clear(output, this.#period * SAMPLE_BYTES);
    }
    for (const stage of this.#stages) {
      const elapsed = (last % stage.frames) + 1;
      stage.advance(elapsed);
      if (elapsed === stage.frames) this.#endPeriod(stage);
    }
  }

  #endPeriod(stage: Stage): void {
    const ringFrames = 2 * this.#period;
    const early = ((this.#position + ringFrames - 2 * stage.frames) % ringFrames) * SAMPLE_BYTES;
    const late = ((this.#position + ringFrames - stage.frames) % ringFrames) * SAMPLE_BYTES;
    const next = (this.#position % this.#period) * SAMPLE_BYTES;
    const rings = this.#rings;
    for (let c = 0; c < rings.length; c++) {
      stage.transformInput(c, rings[c].input + early, rings[c].input + late);
    }
    stage.finish();
    for (let c = 0; c < rings.length; c++) stage.addOutput(c, rings[c].output + next);
  }
}
