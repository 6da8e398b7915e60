import { CommandError } from '../effect.js';
import { type Fields, filterAt, listOf, numberIn } from '../translation.js';

const MAX_ORDER = 32;
const CODES = new Map([
  ['Peaking', 'PK'],
  ['Lowshelf', 'LSC'],
  ['Highshelf', 'HSC'],
  ['Lowpass', 'LPQ'],
  ['Highpass', 'HPQ'],
  ['Bandpass', 'BP'],
  ['Notch', 'NO'],
  ['Allpass', 'AP'],
  ['LowpassFO', 'LP1'],
  ['HighpassFO', 'HP1'],
]);

export function iirCommand(b: number[], a: number[]): string {
  const length = Math.max(2, b.length, a.length);
  const padded = (values: number[]): number[] => Array.from({ length }, (_, at) => values[at] ?? 0);
  return `Filter: ON IIR Order ${length - 1} Coefficients ${[b, a].flatMap(padded).join(' ')}`;
}

/** The bilinear transform of s² + s·k/q + k². */
function quadratic(k: number, q: number): number[] {
  return [1 + k / q + k * k, 2 * (k * k - 1), 1 - k / q + k * k];
}

/** Designs the types that Equalizer APO has no name for. */
function designed(fields: Fields, sampleRate: number): string {
  const number = (key: string): number => numberIn(fields, key);
  const warped = (hz: number): number => {
    if (hz > 0 && hz < sampleRate / 2) return Math.tan((Math.PI * hz) / sampleRate);
    throw new CommandError(`${hz} Hz is not between 0 and half the sample rate`);
  };
  switch (fields.type) {
    case 'Free':
      return iirCommand(['b0', 'b1', 'b2'].map(number), [1, number('a1'), number('a2')]);
    case 'LowshelfFO':
    case 'HighshelfFO': {
      const [k, a] = [warped(number('freq')), 10 ** (number('gain') / 40)];
      const [zero, pole] = fields.type === 'LowshelfFO' ? [k * a, k / a] : [k / a, k * a];
      const top = fields.type === 'LowshelfFO' ? 1 : a * a;
      return iirCommand([top * (zero + 1), top * (zero - 1)], [pole + 1, pole - 1]);
    }
    case 'AllpassFO': {
      const k = warped(number('freq'));
      return iirCommand([k - 1, k + 1], [k + 1, k - 1]);
    }
    case 'GeneralNotch': {
      const [zero, pole] = [warped(number('freq_z')), warped(number('freq_p'))];
      const gain = fields.normalize_at_dc ? (pole / zero) ** 2 : 1;
      return iirCommand(
        quadratic(zero, Infinity).map((value) => gain * value),
        quadratic(pole, number('q_p')),
      );
    }
    case 'LinkwitzTransform': {
      const [actual, target] = [number('freq_act'), number('freq_target')];
      const perHz = warped((actual + target) / 2) / ((actual + target) / 2);
      return iirCommand(
        quadratic(actual * perHz, number('q_act')),
        quadratic(target * perHz, number('q_target')),
      );
    }
    default:
      throw new CommandError(`the biquad type "${fields.type}" is unknown`);
  }
}

/** Translates the parameters of a `Biquad` filter. */
export function biquadCommand(fields: Fields, sampleRate: number): string {
  const code = CODES.get(String(fields.type));
  if (!code) return designed(fields, sampleRate);
  const number = (key: string): number => numberIn(fields, key);
  const gain = /PK|SC/.test(code) ? ` Gain ${number('gain')} dB` : '';
  const hz = number('freq');
  if (code.endsWith('1')) return filterAt(code, hz);
  if (fields.q == null && fields.slope != null)
    return filterAt(`${code} ${number('slope')} dB`, hz) + gain;
  const width =
    fields.q == null && fields.bandwidth != null
      ? `BW Oct ${number('bandwidth')}`
      : `Q ${number('q')}`;
  return `${filterAt(code, hz)}${gain} ${width}`;
}

function butterworth(type: string, freq: number, order: number): Fields[] {
  const pairs = Array.from({ length: Math.floor(order / 2) }, (_, index) => {
    return { type, freq, q: 0.5 / Math.sin((Math.PI * (index + 0.5)) / order) };
  });
  return order % 2 ? [...pairs, { type: `${type}FO`, freq }] : pairs;
}

/** Returns the parameters of each biquad in a `BiquadCombo` filter. */
export function comboBiquads(fields: Fields): Fields[] {
  const number = (key: string, fallback?: number): number => numberIn(fields, key, fallback);
  const [, family, type] =
    /^(Butterworth|LinkwitzRiley)(Lowpass|Highpass)$/.exec(String(fields.type)) ?? [];
  if (family) {
    const passes = family === 'Butterworth' ? 1 : 2;
    const order = number('order');
    if (order < 1 || order > MAX_ORDER || order % passes !== 0)
      throw new CommandError(`a ${family} filter cannot have the order ${order}`);
    return Array(passes)
      .fill(butterworth(type, number('freq'), order / passes))
      .flat();
  }
  switch (fields.type) {
    case 'Tilt':
      return [
        { type: 'Lowshelf', freq: 110, q: 0.35, gain: -number('gain') / 2 },
        { type: 'Highshelf', freq: 3500, q: 0.35, gain: number('gain') / 2 },
      ];
    case 'FivePointPeq':
      return Object.entries({
        ls: 'Lowshelf',
        p1: 'Peaking',
        p2: 'Peaking',
        p3: 'Peaking',
        hs: 'Highshelf',
      })
        .map(([key, type]) => ({
          type,
          freq: number(`f${key}`),
          q: number(`q${key}`),
          gain: number(`g${key}`),
        }))
        .filter(({ q }) => q !== 0);
    case 'GraphicEqualizer': {
      const gains = listOf(fields.gains, 'gains');
      const lowest = number('freq_min', 20);
      const bandwidth = Math.log2(number('freq_max', 20_000) / lowest) / gains.length;
      return gains.map((gain, at) => ({
        type: 'Peaking',
        freq: lowest * 2 ** ((at + 0.5) * bandwidth),
        bandwidth,
        gain,
      }));
    }
    default:
      throw new CommandError(`the combination "${fields.type}" is unknown`);
  }
}
