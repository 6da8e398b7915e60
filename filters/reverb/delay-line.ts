/** State below this is set to zero, which avoids slow denormal numbers. */
const SILENCE = 1e-20;

export function flushed(value: number): number {
  return Math.abs(value) < SILENCE ? 0 : value;
}

/** Returns the first prime from `frames` on. Echoes in lines of prime lengths seldom coincide. */
export function primeFrom(frames: number): number {
  for (let candidate = Math.max(2, Math.round(frames)); ; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) return candidate;
  }
}

/** A delay line of fixed length. */
export class DelayLine {
  readonly values: Float32Array;
  position = 0;

  constructor(frames: number) {
    this.values = new Float32Array(frames);
  }

  /** Runs `signal` through Schroeder's all-pass, in place. A `gain` of 0 is a plain delay. */
  allPass(signal: Float64Array, frames: number, gain: number): void {
    const { values } = this;
    let at = this.position;
    for (let i = 0; i < frames; i++) {
      const delayed = values[at];
      const stored = flushed(signal[i] + gain * delayed);
      values[at] = stored;
      signal[i] = delayed - gain * stored;
      if (++at === values.length) at = 0;
    }
    this.position = at;
  }

  /** Stores the next `frames` values, in place of the oldest. */
  write(signal: Float64Array, frames: number): void {
    const { values } = this;
    let at = this.position;
    for (let i = 0; i < frames; i++) {
      values[at] = flushed(signal[i]);
      if (++at === values.length) at = 0;
    }
    this.position = at;
  }

  reset(): void {
    this.values.fill(0);
  }
}
