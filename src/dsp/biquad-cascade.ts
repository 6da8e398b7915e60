import type { Biquad } from './biquad.js';
import { instantiateWasm, reserveBytes } from './wasm.js';

interface Kernel {
  widen(left: number, right: number, work: number, frames: number): void;
  narrow(left: number, right: number, work: number, frames: number): void;
  filter(sections: number, count: number, work: number, frames: number): void;
  glide(sections: number, count: number, work: number, frames: number): void;
  settle(sections: number, count: number, level: number): number;
}

/** Decayed states are zeroed only at multiples of this, so block sizes cannot change the result. */
const RUN_FRAMES = 512;
const COPY_FRAMES = 16_384;

/** At -600 dB a state is long inaudible, and still far from the slow denormal numbers. */
const SILENT_LEVEL = 1e-30;
/** In identity sections, the signal sustains rounding errors below this level. */
const ROUNDING_LEVEL = 1e-9;

// Byte addresses in the kernel's memory.
const WORK = 0;
const LEFT = WORK + RUN_FRAMES * 16;
const RIGHT = LEFT + (COPY_FRAMES + 16) * 4;
const SECTIONS = RIGHT + (COPY_FRAMES + 16) * 4;

// Within a section of assembly/biquad.ts, in float64s. Two channels' values alternate.
const COEFFICIENTS = ['b0', 'b1', 'b2', 'a1', 'a2'] as const;
const STATES = 10;
const STEPS = 14;
const SECTION_LENGTH = 24;
const SPARE_SECTIONS = 4;

const IDENTITY: Biquad = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 };

const isIdentity = ({ b0, b1, b2, a1, a2 }: Biquad): boolean => b0 === 1 && b1 === a1 && b2 === a2;

/** Two channels, filtered side by side in a memory of their own. */
class ChannelPair {
  private readonly kernel = instantiateWasm<Kernel>('biquad');
  private left = new Float32Array(0);
  private right = new Float32Array(0);
  private values = new Float64Array(0);
  private targets: readonly (readonly Biquad[])[] = [];
  private count = 0;
  private glideFrames = 0;
  private runFrames = 0;
  private isIdentity = true;
  private isSettled = true;

  set(targets: readonly (readonly Biquad[])[], glideFrames: number): void {
    this.grow(Math.max(...targets.map((sections) => sections.length)));
    this.targets = targets;
    this.isIdentity = targets.every((sections) => sections.every(isIdentity));
    this.glideTo(glideFrames);
  }

  reset(): void {
    this.glideTo(0);
    for (let at = 0; at < this.count * SECTION_LENGTH; at += SECTION_LENGTH) {
      this.values.fill(0, at + STATES, at + STEPS);
    }
    this.runFrames = 0;
    this.isSettled = true;
  }

  process(left: Float32Array, right: Float32Array | undefined): void {
    const frames = left.length;
    if (this.isIdle) {
      this.runFrames = (this.runFrames + frames) % RUN_FRAMES;
      return;
    }
    this.left.set(left);
    if (right) this.right.set(right);
    for (let done = 0; done < frames; ) done += this.run(done, frames - done);
    left.set(this.left.subarray(0, frames));
    right?.set(this.right.subarray(0, frames));
  }

  private get isIdle(): boolean {
    return this.isIdentity && this.isSettled && this.glideFrames === 0;
  }

  /** Filters up to the end of the run or of the glide. Returns the frames done. */
  private run(offset: number, maxFrames: number): number {
    const { kernel, count, glideFrames } = this;
    const frames = Math.min(maxFrames, RUN_FRAMES - this.runFrames, glideFrames || RUN_FRAMES);
    this.runFrames = (this.runFrames + frames) % RUN_FRAMES;
    if (this.isIdle) return frames;
    kernel.widen(LEFT + offset * 4, RIGHT + offset * 4, WORK, frames);
    if (glideFrames > 0) {
      kernel.glide(SECTIONS, count, WORK, frames);
      this.glideFrames -= frames;
      if (this.glideFrames === 0) this.glideTo(0);
    } else {
      kernel.filter(SECTIONS, count, WORK, frames);
    }
    kernel.narrow(LEFT + offset * 4, RIGHT + offset * 4, WORK, frames);
    const level = this.isIdentity && this.glideFrames === 0 ? ROUNDING_LEVEL : SILENT_LEVEL;
    this.isSettled = this.runFrames === 0 && kernel.settle(SECTIONS, count, level) !== 0;
    return frames;
  }

  /** Stable sections form a convex set, so every point on a straight glide is stable too. */
  private glideTo(frames: number): void {
    const { values } = this;
    this.glideFrames = frames;
    for (let lane = 0; lane < this.targets.length; lane++) {
      for (let index = 0; index < this.count; index++) {
        const section = this.targets[lane][index] ?? IDENTITY;
        let at = index * SECTION_LENGTH + lane;
        for (const name of COEFFICIENTS) {
          if (frames > 0) values[at + STEPS] = (section[name] - values[at]) / frames;
          else values[at] = section[name];
          at += 2;
        }
      }
    }
  }

  private grow(count: number): void {
    if (count <= this.count) return;
    const { memory } = this.kernel;
    reserveBytes(memory, SECTIONS + (count + SPARE_SECTIONS) * SECTION_LENGTH * 8);
    this.left = new Float32Array(memory.buffer, LEFT, COPY_FRAMES);
    this.right = new Float32Array(memory.buffer, RIGHT, COPY_FRAMES);
    this.values = new Float64Array(memory.buffer, SECTIONS);
    for (; this.count < count; this.count++) {
      const at = this.count * SECTION_LENGTH;
      this.values.fill(IDENTITY.b0, at, at + 2);
    }
  }
}

/** Runs biquad sections in series on each channel, with 64-bit state, in WebAssembly SIMD. */
export class BiquadCascade {
  private readonly channels: number;
  private readonly pairs: ChannelPair[];

  /** Creates a cascade with no sections, which passes audio unchanged until `set` is called. */
  constructor(channels: number) {
    this.channels = channels;
    this.pairs = Array.from({ length: Math.ceil(channels / 2) }, () => new ChannelPair());
  }

  /**
   * Replaces the sections, with one list for all channels or a function that returns each channel's
   * list. Each section keeps the state of the one it replaces, and its coefficients are
   * interpolated over `glideFrames`.
   */
  set(
    sections: readonly Biquad[] | ((channel: number) => readonly Biquad[]),
    glideFrames = 0,
  ): void {
    const lists = Array.from({ length: this.channels }, (_, channel) => [
      ...(typeof sections === 'function' ? sections(channel) : sections),
    ]);
    for (const [index, pair] of this.pairs.entries()) {
      pair.set(lists.slice(2 * index, 2 * index + 2), Math.max(0, Math.round(glideFrames)));
    }
  }

  /** Filters `samples` in place. It holds one array per channel, all of the same length. */
  process(samples: readonly Float32Array[]): void {
    const frames = samples[0].length;
    if (frames > COPY_FRAMES) {
      for (let at = 0; at < frames; at += COPY_FRAMES) {
        this.process(samples.map((channel) => channel.subarray(at, at + COPY_FRAMES)));
      }
      return;
    }
    for (let index = 0; index < this.pairs.length; index++) {
      this.pairs[index].process(samples[2 * index], samples[2 * index + 1]);
    }
  }

  /** Clears the filter state and completes any glide. Call it from a filter's `reset`. */
  reset(): void {
    for (const pair of this.pairs) pair.reset();
  }
}
