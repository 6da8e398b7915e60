export const RAMP_SECONDS = 0.015;

/** A gain that glides to each new value. At exactly 1 it leaves the samples alone. */
export class GainRamp {
  private gain: number;
  private target: number;
  /** The fraction of the ramp that remains. */
  private left = 0;

  constructor(gain = 1) {
    this.gain = gain;
    this.target = gain;
  }

  /** The gain of the latest frame. */
  get value(): number {
    return this.gain;
  }

  set(target: number): void {
    if (target === this.target) return;
    this.target = target;
    this.left = 1;
  }

  /** Jumps to the target gain. Use it only while nothing is sounding. */
  settle(): void {
    this.gain = this.target;
    this.left = 0;
  }

  apply(
    channels: readonly Float32Array[],
    offset: number,
    frames: number,
    sampleRate: number,
  ): void {
    const end = offset + frames;
    const step = 1 / (RAMP_SECONDS * sampleRate);
    let from = offset;
    for (; from < end && this.left > 0; from++) {
      if (this.left <= step) this.settle();
      else {
        this.gain += ((this.target - this.gain) * step) / this.left;
        this.left -= step;
      }
      for (const channel of channels) channel[from] *= this.gain;
    }
    const { gain } = this;
    if (gain === 1) return;
    for (const channel of channels) for (let i = from; i < end; i++) channel[i] *= gain;
  }
}
