import { type Biquad, type BiquadDesign, designBiquad } from 'chainplay/dsp';
import { type Band, type BandType, firstOrder, isInRange, UNUSED_BAND } from './band.js';
import { CommandError, type Effect } from './effect.js';
import { isStable } from './iir-filter.js';
import { readDb, readHz, readNumber } from './numbers.js';

const MAX_ORDER = 32;
const MAX_COEFFICIENT = 1e10;
const DEFAULT_SLOPE = 0.9;
const DEFAULT_NOTCH_Q = 30;
/** A bandwidth gives a Q that depends a little on the sample rate. A band shows it for this one. */
const BAND_SAMPLE_RATE = 48_000;

const NAMES: Record<BiquadDesign['type'], string[]> = {
  peak: ['pk', 'peq', 'modal'],
  lowShelf: ['ls', 'lsc', 'lsq'],
  highShelf: ['hs', 'hsc', 'hsq'],
  lowPass: ['lp', 'lpq', 'lp1'],
  highPass: ['hp', 'hpq', 'hp1'],
  bandPass: ['bp'],
  notch: ['no', 'notch'],
  allPass: ['ap'],
};

/** Returns the word `distance` after the last `key`. REW's type "LS Q" precedes the real Q. */
function after(words: string[], key: string, distance = 1): string | undefined {
  return words.includes(key) ? words[words.lastIndexOf(key) + distance] : undefined;
}

/** The Q that is given, directly or as a bandwidth. */
function statedQ(words: string[], hz: number, sampleRate: number): number | undefined {
  if (words.includes('q')) return readNumber(after(words, 'q'), 'Q');
  let octaves: number;
  if (words.includes('oct')) octaves = readNumber(after(words, 'oct'), 'BW Oct');
  else if (words.includes('bw/60')) octaves = readNumber(after(words, 'bw/60'), 'BW/60') / 60;
  else return undefined;
  const angle = (2 * Math.PI * hz) / sampleRate;
  return 1 / (2 * Math.sinh(((Math.LN2 / 2) * octaves * angle) / Math.sin(angle)));
}

/** Designs a shelf that has no Q, from the default slope or one in dB per octave after its type. */
function slopedShelf(words: string[], shelf: BiquadDesign & { gainDb: number }): BiquadDesign {
  const hasSlope = words[2] === 'db';
  const slope = hasSlope ? readNumber(words[1], 'the slope') / 12 : DEFAULT_SLOPE;
  const a = 10 ** (shelf.gainDb / 40);
  const q = 1 / Math.sqrt((a + 1 / a) * (1 / slope - 1) + 2);
  if (!(slope > 0 && q < Number.POSITIVE_INFINITY)) {
    throw new CommandError(`a shelf of ${shelf.gainDb} dB cannot have a slope of ${words[1]} dB`);
  }
  return hasSlope ? centred(words, { ...shelf, q }) : { ...shelf, q };
}

/** Moves the corner frequency of `LS` and `HS` to the shelf's centre. REW's "LS Q" gives a centre. */
function centred(words: string[], shelf: Required<BiquadDesign>): BiquadDesign {
  const { type, hz, q, gainDb } = shelf;
  if (!/^[lh]s$/.test(words[0]) || (words[1] === 'q' && words[2] === 'fc')) return shelf;
  const a = 10 ** (gainDb / 40);
  const inverseSlope = (1 / q ** 2 - 2) / (a + 1 / a) + 1;
  const ratio = 10 ** ((Math.abs(gainDb) * inverseSlope) / 80);
  return { ...shelf, hz: type === 'lowShelf' ? hz * ratio : hz / ratio };
}

function readDesign(words: string[], sampleRate: number): BiquadDesign {
  const types = Object.keys(NAMES) as BiquadDesign['type'][];
  const type = types.find((candidate) => NAMES[candidate].includes(words[0]));
  if (!type)
    throw new CommandError(`the filter type "${words[0].slice(0, 20).toUpperCase()}" is unknown`);
  const hz = readHz(after(words, 'fc'), after(words, 'fc', 2));
  const q = statedQ(words, hz, sampleRate);
  const isShelf = type === 'lowShelf' || type === 'highShelf';
  const gainDb = isShelf || type === 'peak' ? readDb(after(words, 'gain')) : 0;
  if (q !== undefined) return centred(words, { type, hz, q, gainDb });
  if (isShelf) return slopedShelf(words, { type, hz, gainDb });
  if (type === 'peak' || type === 'allPass') throw new CommandError('Q is missing');
  return { type, hz, q: type === 'notch' ? DEFAULT_NOTCH_Q : Math.SQRT1_2 };
}

function readBiquad(words: string[], sampleRate: number): Biquad {
  const design = readDesign(words, sampleRate);
  let section: Biquad;
  try {
    section = designBiquad(design, sampleRate);
  } catch (error) {
    throw new CommandError((error as RangeError).message);
  }
  if (!isStable([1, section.a1, section.a2])) throw new CommandError('the filter is unstable');
  return words[0].endsWith('1') ? firstOrder(design, sampleRate) : section;
}

function readIir(words: string[]): Effect {
  const order = readNumber(after(words, 'order'), 'Order');
  if (!Number.isInteger(order) || order < 1 || order > MAX_ORDER) {
    throw new CommandError(`Order must be 1 to ${MAX_ORDER}`);
  }
  const given = words.slice(words.indexOf('coefficients') + 1);
  if (!words.includes('coefficients') || given.length !== 2 * (order + 1)) {
    throw new CommandError(`Order ${order} needs ${2 * (order + 1)} Coefficients`);
  }
  const values = given.map((word) => readNumber(word, 'a coefficient'));
  const scaled = values.map((value) => value / values[order + 1]);
  const [b, a] = [scaled.slice(0, order + 1), scaled.slice(order + 1)];
  if (!isStable(a)) throw new CommandError('the filter is unstable');
  if (b.some((value) => Math.abs(value) > MAX_COEFFICIENT))
    throw new CommandError('its gain is too high');
  if (order > 2) return { kind: 'iir', iir: { b, a } };
  return {
    kind: 'biquad',
    section: { b0: b[0], b1: b[1], b2: b[2] ?? 0, a1: a[1], a2: a[2] ?? 0 },
  };
}

function bandOf(words: string[]): Band | undefined {
  try {
    const { type, hz, gainDb: gain = 0, q = 1 } = readDesign(words, BAND_SAMPLE_RATE);
    if (!isInRange('hz', hz) || !isInRange('gain', gain) || !isInRange('q', q)) return undefined;
    const name = (type.toLowerCase() + (words[0].endsWith('1') ? '1' : '')) as BandType;
    return { type: name, hz: Number(hz.toPrecision(7)), gain, q: Number(q.toPrecision(5)) };
  } catch (error) {
    if (error instanceof CommandError) return undefined;
    throw error;
  }
}

/** Reads the words after `Filter:` as a band. Returns undefined if no band's values can say them. */
export function readBand([state, ...words]: string[]): Band | undefined {
  const band = words.length > 0 ? bandOf(words) : undefined;
  if (state === 'off' || words[0] === 'none') return { ...(band ?? UNUSED_BAND), type: 'off' };
  return state === 'on' ? band : undefined;
}

/** Parses the words after `Filter:`. Returns undefined for a filter that is off or empty. */
export function readFilter([state, ...words]: string[], sampleRate: number): Effect | undefined {
  if (state === 'off') return undefined;
  if (state !== 'on') throw new CommandError('a filter must be marked ON or OFF');
  if (words.length === 0) throw new CommandError('the filter type is missing');
  if (words[0] === 'none') return undefined;
  if (words[0] === 'iir') return readIir(words);
  return { kind: 'biquad', section: readBiquad(words, sampleRate) };
}
