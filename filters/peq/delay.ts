/** Delays one channel by a whole number of frames, at least one. */
export class Delay {
  private readonly ring: Float32Array;
  private at = 0;

  constructor(frames: number) {
    this.ring = new Float32Array(frames);
  }

  process(samples: Float32Array): void {
    const { ring } = this;
    for (let i = 0; i < samples.length; i++) {
      const held = ring[this.at];
      ring[this.at] = samples[i];
      samples[i] = held;
      if (++this.at === ring.length) this.at = 0;
    }
  }

  reset(): void {
    this.ring.fill(0);
  }
}
