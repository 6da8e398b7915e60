import type { IirCoefficients } from './effect.js';

/** State below this is set to zero. It is inaudible, and far above the slow denormal numbers. */
const SILENT_LEVEL = 1e-30;

/** Whether every root of the denominator `a` is inside the unit circle: the Schur-Cohn test. */
export function isStable(a: readonly number[]): boolean {
  const order = a.length - 1;
  if (order === 0) return true;
  const reflection = a[order] / a[0];
  if (!(Math.abs(reflection) < 1)) return false;
  return isStable(a.slice(0, order).map((value, at) => value - reflection * a[order - at]));
}

/** The gain in dB of a polynomial in 1/z, at `angle` radians a frame. */
export function polynomialDb(coefficients: ArrayLike<number>, angle: number): number {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  let last = 0;
  let previous = 0;
  // Goertzel's recurrence.
  for (let at = 0; at < coefficients.length; at++) {
    const value = coefficients[at] + 2 * cos * last - previous;
    previous = last;
    last = value;
  }
  return 20 * Math.log10(Math.hypot(last - previous * cos, previous * sin));
}

/** One channel's IIR filter of an order too high for a biquad, in transposed direct form II. */
export class IirFilter {
  private readonly iir: IirCoefficients;
  private readonly states: Float64Array;

  constructor(iir: IirCoefficients) {
    this.iir = iir;
    this.states = new Float64Array(iir.a.length);
  }

  process(samples: Float32Array): void {
    const { states } = this;
    const { a, b } = this.iir;
    for (let i = 0; i < samples.length; i++) {
      const x = samples[i];
      const y = b[0] * x + states[0];
      let level = 0;
      for (let k = 1; k < states.length; k++) {
        states[k - 1] = b[k] * x - a[k] * y + states[k];
        level += Math.abs(states[k - 1]);
      }
      if (level > 0 && level < SILENT_LEVEL) states.fill(0);
      samples[i] = y;
    }
  }

  reset(): void {
    this.states.fill(0);
  }
}
