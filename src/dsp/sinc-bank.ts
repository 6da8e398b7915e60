/** The filter length at the lower rate. With `WINDOW_BETA` the transition is 9% of the band. */
const TAPS = 192;
/** The window's shape, chosen for a stop band near -130 dB. */
const WINDOW_BETA = 13.8;
/** The cut-off as a fraction of the lower Nyquist frequency: flat to 20 of 22.05 kHz. */
const CUTOFF = 0.9535;
/** A ratio that needs more coefficients than this has its phases interpolated. */
const MAX_EXACT_COEFFICIENTS = 2 ** 17;
/** Rows for each frame of the lower rate; a cubic through them errs by less than -135 dB. */
const INTERPOLATED_PHASES = 64;

/** The exponential of a semicircle: nearly a Kaiser window, without the cost of a Bessel series. */
function windowAt(place: number): number {
  const inside = 1 - place * place;
  return inside < 0 ? 0 : Math.exp(WINDOW_BETA * (Math.sqrt(inside) - 1));
}

/** The windowed sinc filters that read a signal at each of `phases` places between frames. */
export class SincBank {
  /** The filter length, a multiple of 4. Phase 0 is centred on tap `taps / 2 - 1`. */
  readonly taps: number;
  /** Rows of `taps` each; `rowStart` finds a phase's. */
  readonly coefficients: Float64Array;
  readonly #phases: number;
  /** Stored rows for each input frame. One more lies before them, and two after. */
  readonly #steps: number;

  /** `bandwidth` is the share of the input's band that the output can hold, up to 1. */
  constructor(phases: number, bandwidth: number) {
    const taps = 4 * Math.ceil(TAPS / bandwidth / 4);
    const isExact = phases * taps <= MAX_EXACT_COEFFICIENTS;
    const steps = isExact ? phases : Math.min(phases, Math.ceil(INTERPOLATED_PHASES * bandwidth));
    // The last row is where an interpolated phase is put together.
    const coefficients = new Float64Array((steps + 4) * taps);
    const cutoff = CUTOFF * bandwidth;
    const last = (steps + 3) * taps - 1;
    // The filter is even, so the table reads the same from both ends.
    for (let at = 0; at <= last / 2; at++) {
      const distance = (at % taps) - (taps / 2 - 1) - (Math.floor(at / taps) - 1) / steps;
      const angle = Math.PI * cutoff * distance;
      const sinc = angle === 0 ? 1 : Math.sin(angle) / angle;
      coefficients[at] = cutoff * sinc * windowAt(distance / (taps / 2));
      coefficients[last - at] = coefficients[at];
    }
    this.taps = taps;
    this.coefficients = coefficients;
    this.#phases = phases;
    this.#steps = steps;
  }

  /** Returns the index in `coefficients` of the filter for `phase`, valid until the next call. */
  rowStart(phase: number): number {
    return this.#steps === this.#phases ? (phase + 1) * this.taps : this.#interpolate(phase);
  }

  #interpolate(phase: number): number {
    const { taps, coefficients } = this;
    const place = (phase * this.#steps) / this.#phases;
    const row = Math.floor(place);
    const t = place - row;
    // Lagrange weights of the rows at -1, 0, 1 and 2.
    const w0 = (-t * (t - 1) * (t - 2)) / 6;
    const w1 = ((t + 1) * (t - 1) * (t - 2)) / 2;
    const w2 = (-(t + 1) * t * (t - 2)) / 2;
    const w3 = ((t + 1) * t * (t - 1)) / 6;
    const start = coefficients.length - taps;
    for (let k = 0, at = row * taps; k < taps; k++, at++) {
      coefficients[start + k] =
        w0 * coefficients[at] +
        w1 * coefficients[at + taps] +
        w2 * coefficients[at + 2 * taps] +
        w3 * coefficients[at + 3 * taps];
    }
    return start;
  }
}
