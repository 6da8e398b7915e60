/** A power of two, so that the count of frames can wrap. */
const FRAMES = 1 << 17;
const COUNT_BYTES = 4;

/** The latest sound, in shared memory: a count of frames, then a ring for each of two channels. */
export class Trace {
  static readonly BYTES = COUNT_BYTES + 2 * 4 * FRAMES;
  readonly memory: ArrayBuffer;
  private readonly count: Uint32Array;
  private readonly rings: Float32Array[];

  constructor(memory: ArrayBuffer) {
    this.memory = memory;
    this.count = new Uint32Array(memory, 0, 1);
    this.rings = [0, 1].map((c) => new Float32Array(memory, COUNT_BYTES + 4 * FRAMES * c, FRAMES));
  }

  /** The count is updated last, so a reader sees only whole frames and neither side ever waits. */
  write(samples: readonly Float32Array[], frames: number): void {
    const start = this.count[0];
    for (let c = 0; c < 2; c++) {
      const channel = samples[c] ?? samples[0];
      for (let i = 0; i < frames; i++) this.rings[c][(start + i) & (FRAMES - 1)] = channel[i];
    }
    Atomics.store(this.count, 0, start + frames);
  }

  latest(frames: number): Float32Array[] {
    const start = Atomics.load(this.count, 0) - frames;
    return this.rings.map((ring) =>
      new Float32Array(frames).map((_, i) => ring[(start + i) & (FRAMES - 1)]),
    );
  }
}
