import type { Params, ParamValue } from 'chainplay/plugin';
import {
  BAND_TYPES,
  type Band,
  hasGain,
  hasQ,
  isSameBand,
  MAX_BANDS,
  RANGES,
  UNUSED_BAND,
} from './band.js';
import type { Outline } from './outline.js';

export type Values = Readonly<Record<string, ParamValue>>;

/** Reads the band at `index`, counted from 0, out of the parameters. */
export function bandIn(values: Values, index: number): Band {
  const n = index + 1;
  const [hz, gain, q] = ['hz', 'gain', 'q'].map((field) => Number(values[field + n]));
  const type = values[`type${n}`] as Band['type'] | 'auto';
  if (type !== 'auto') return { type, hz, gain, q };
  return isSameBand({ type: 'off', hz, gain, q }, UNUSED_BAND)
    ? UNUSED_BAND
    : { type: 'peak', hz, gain, q };
}

function bandParams(index: number): Params {
  const n = index + 1;
  const shownIf =
    (applies: (type: string) => boolean = () => true) =>
    (values: Values): boolean => {
      const { type } = bandIn(values, index);
      return type !== 'off' && applies(type);
    };
  const { hz, gain, q } = UNUSED_BAND;
  const choices = ['auto', 'off', ...Object.keys(BAND_TYPES)];
  return {
    // Nothing sensible lies between two shapes, so a new type is crossfaded in.
    [`type${n}`]: { choices, default: 'auto', restart: true, visible: shownIf() },
    [`hz${n}`]: { ...RANGES.hz, default: hz, unit: 'Hz', scale: 'log', visible: shownIf() },
    [`gain${n}`]: { ...RANGES.gain, default: gain, unit: 'dB', visible: shownIf(hasGain) },
    [`q${n}`]: { ...RANGES.q, default: q, scale: 'log', visible: shownIf(hasQ) },
  };
}

export const PARAMS: Params = Object.assign(
  {
    file: { type: 'file', default: '', description: 'Such as ParametricEQ.txt or GraphicEQ.txt' },
    device: {
      type: 'text',
      default: '',
      description: "Which of the file's Device sections to play",
      visible: ({ file }: Values) => /\.txt$/i.test(String(file)),
    },
    preamp: { ...RANGES.gain, default: 0, unit: 'dB' },
  },
  ...Array.from({ length: MAX_BANDS }, (_, index) => bandParams(index)),
);

/** The values that a file gives the parameters. */
export function valuesIn({ preampDb, bands }: Outline): Values {
  const entries = bands.flatMap(({ band }, index) =>
    Object.entries(band).map(([field, value]) => [field + (index + 1), value]),
  );
  return { preamp: preampDb, ...Object.fromEntries(entries) };
}
