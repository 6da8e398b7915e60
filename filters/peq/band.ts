import { type Biquad, type BiquadDesign, designBiquad } from 'chainplay/dsp';

/** Each type of band, with its shape and the name that Equalizer APO text gives it. */
export const BAND_TYPES = {
  peak: { shape: 'peak', code: 'PK' },
  lowshelf: { shape: 'lowShelf', code: 'LSC' },
  highshelf: { shape: 'highShelf', code: 'HSC' },
  lowpass: { shape: 'lowPass', code: 'LPQ' },
  highpass: { shape: 'highPass', code: 'HPQ' },
  bandpass: { shape: 'bandPass', code: 'BP' },
  notch: { shape: 'notch', code: 'NO' },
  allpass: { shape: 'allPass', code: 'AP' },
  lowpass1: { shape: 'lowPass', code: 'LP1' },
  highpass1: { shape: 'highPass', code: 'HP1' },
} as const;

export type BandType = keyof typeof BAND_TYPES;

/** A filter that the user can edit. */
export interface Band {
  readonly type: BandType | 'off';
  readonly hz: number;
  readonly gain: number;
  readonly q: number;
}

export const MAX_BANDS = 32;
export const RANGES = {
  hz: { min: 10, max: 24_000 },
  gain: { min: -30, max: 30 },
  q: { min: 0.05, max: 100 },
};
export const UNUSED_BAND: Band = { type: 'off', hz: 1000, gain: 0, q: 0.71 };
export const NO_SECTION: Biquad = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 };

/** A band above this fraction of the sample rate is played at it. */
const HIGHEST_FRACTION = 0.49;

export const hasGain = (type: string): boolean => /peak|shelf/.test(type);
export const hasQ = (type: string): boolean => !type.endsWith('1');

export function isInRange(field: keyof typeof RANGES, value: number): boolean {
  return value >= RANGES[field].min && value <= RANGES[field].max;
}

export function isSameBand(a: Band, b: Band): boolean {
  return a.type === b.type && a.hz === b.hz && a.gain === b.gain && a.q === b.q;
}

export function firstOrder({ type, hz }: BiquadDesign, sampleRate: number): Biquad {
  const k = Math.tan((Math.PI * hz) / sampleRate);
  const [b0, b1] = type === 'lowPass' ? [k, k] : [1, -1];
  return { b0: b0 / (k + 1), b1: b1 / (k + 1), b2: 0, a1: (k - 1) / (k + 1), a2: 0 };
}

export function sectionOf({ type, hz, gain, q }: Band, sampleRate: number): Biquad {
  if (type === 'off') return NO_SECTION;
  const playedHz = Math.min(hz, HIGHEST_FRACTION * sampleRate);
  const design = { type: BAND_TYPES[type].shape, hz: playedHz, gainDb: gain, q };
  return hasQ(type) ? designBiquad(design, sampleRate) : firstOrder(design, sampleRate);
}
