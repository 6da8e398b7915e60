/** A second-order section: (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²). */
export interface Biquad {
  /** The feed-forward coefficient of the current input sample. */
  readonly b0: number;
  /** The feed-forward coefficient of the previous input sample. */
  readonly b1: number;
  /** The feed-forward coefficient of the input two samples ago. */
  readonly b2: number;
  /** The feedback coefficient of the previous output sample, with a0 normalised to 1. */
  readonly a1: number;
  /** The feedback coefficient of the output two samples ago, with a0 normalised to 1. */
  readonly a2: number;
}

/** Describes a filter from Robert Bristow-Johnson's Audio EQ Cookbook, for `designBiquad`. */
export interface BiquadDesign {
  /** The shape of the frequency response. */
  readonly type:
    | 'peak'
    | 'lowShelf'
    | 'highShelf'
    | 'lowPass'
    | 'highPass'
    | 'bandPass'
    | 'notch'
    | 'allPass';
  /**
   * The centre or cut-off frequency, or where a shelf has half its gain. It must be below half the
   * sample rate.
   */
  readonly hz: number;
  /** The quality factor. It defaults to 0.7071, the steepest slope without overshoot. */
  readonly q?: number;
  /** The gain of a peak or a shelf in dB. It defaults to 0, and other types ignore it. */
  readonly gainDb?: number;
}

type Polynomial = [number, number, number];

/** The numerator and denominator in s, from s² down, with s = j at the design frequency. */
function prototype({ type, q = Math.SQRT1_2, gainDb = 0 }: BiquadDesign): [Polynomial, Polynomial] {
  const a = 10 ** (gainDb / 40);
  const shelf = Math.sqrt(a) / q;
  const poles: Polynomial = [1, 1 / q, 1];
  switch (type) {
    case 'peak':
      return [
        [1, a / q, 1],
        [1, 1 / (a * q), 1],
      ];
    case 'lowShelf':
      return [
        [a, a * shelf, a * a],
        [a, shelf, 1],
      ];
    case 'highShelf':
      return [
        [a * a, a * shelf, a],
        [1, shelf, a],
      ];
    case 'lowPass':
      return [[0, 0, 1], poles];
    case 'highPass':
      return [[1, 0, 0], poles];
    case 'bandPass':
      return [[0, 1 / q, 0], poles];
    case 'notch':
      return [[1, 0, 1], poles];
    case 'allPass':
      return [[1, -1 / q, 1], poles];
    default:
      throw new RangeError(`there is no biquad of the type "${type}"`);
  }
}

/** Returns the coefficients for `design`. Throws a RangeError if it is impossible at this rate. */
export function designBiquad(design: BiquadDesign, sampleRate: number): Biquad {
  const { hz, q = 1 } = design;
  if (!(hz > 0 && hz < sampleRate / 2)) {
    throw new RangeError(
      `${hz} Hz is not between 0 and half the sample rate, ${sampleRate / 2} Hz`,
    );
  }
  if (!(q > 0)) throw new RangeError(`Q must be above 0, not ${q}`);
  const k = Math.tan((Math.PI * hz) / sampleRate);
  const [b, a] = prototype(design).map(([second, first, constant]) => [
    second + first * k + constant * k * k,
    2 * (constant * k * k - second),
    second - first * k + constant * k * k,
  ]);
  return { b0: b[0] / a[0], b1: b[1] / a[0], b2: b[2] / a[0], a1: a[1] / a[0], a2: a[2] / a[0] };
}

/** Returns the gain in dB at `hz` of `sections` in series. */
export function biquadResponse(
  sections: readonly Biquad[],
  hz: number,
  sampleRate: number,
): number {
  const angle = (2 * Math.PI * hz) / sampleRate;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const power = (c0: number, c1: number, c2: number): number =>
    ((c0 + c2) * cos + c1) ** 2 + ((c0 - c2) * sin) ** 2;
  let db = 0;
  for (const { b0, b1, b2, a1, a2 } of sections) {
    db += 10 * Math.log10(power(b0, b1, b2) / power(1, a1, a2));
  }
  return db;
}
