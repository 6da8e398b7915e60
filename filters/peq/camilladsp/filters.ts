import { dbToGain } from 'chainplay/dsp';
import type { Encoding } from '../../convolver/headerless.js';
import { CommandError } from '../effect.js';
import { readNumber } from '../numbers.js';
import {
  type Fields,
  fieldsOf,
  isSet,
  listOf,
  numberIn,
  type Translation,
  Unsupported,
} from '../translation.js';
import { biquadCommand, comboBiquads, iirCommand } from './biquads.js';

/** An export has a version of a rate's own coefficients for each of these. */
const COMMON_RATES = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const SOUND_MM_PER_MS = 343;
const MS_PER_UNIT = new Map([
  ['ms', 1],
  ['us', 0.001],
  ['mm', 1 / SOUND_MM_PER_MS],
]);

/** The names of raw formats, with the underscores of version 4 taken out. */
const ENCODINGS = new Map<string, Encoding>([
  ['TEXT', 'text'],
  ['FLOAT32LE', 'f32'],
  ['F32LE', 'f32'],
  ['FLOAT64LE', 'f64'],
  ['F64LE', 'f64'],
  ['S16LE', 's16'],
  ['S24LE3', 's24'],
  ['S243LE', 's24'],
  ['S24LE', 's24in32'],
  ['S244RJLE', 's24in32'],
  ['S244LJLE', 's32'],
  ['S32LE', 's32'],
]);

export interface Context {
  readonly out: Translation;
  /** The music's sample rate. */
  readonly sampleRate: number;
  /** The rate for which the file was written. Its taps, coefficients and sample counts hold at it. */
  readonly fileRate: number;
  /** The number of channels that enter the pipeline. */
  readonly inputs: number;
}

const numbersIn = (fields: Fields, key: string): number[] =>
  listOf(fields[key] ?? [], key).map((value) => readNumber(String(value), key));

/** The linear factor of a `Gain` filter or of a mixer's source. */
export function factorOf(fields: Fields): number {
  if (isSet(fields.mute)) return 0;
  const gain = numberIn(fields, 'gain', 0);
  return (isSet(fields.inverted) ? -1 : 1) * (fields.scale === 'linear' ? gain : dbToGain(gain));
}

function addGain(fields: Fields, { out }: Context): void {
  const isPlain = !isSet(fields.mute) && !isSet(fields.inverted) && fields.scale !== 'linear';
  out.add(isPlain ? `Preamp: ${numberIn(fields, 'gain')} dB` : iirCommand([factorOf(fields)], [1]));
}

function addCoefficients(command: string, { out, sampleRate, fileRate }: Context): void {
  out.add(command);
  if (fileRate !== sampleRate)
    out.warn(`has coefficients for ${fileRate} Hz, so its frequencies shift at ${sampleRate} Hz`);
}

function addBiquad(fields: Fields, context: Context): void {
  const { out, sampleRate } = context;
  const command = biquadCommand(fields, sampleRate);
  if (fields.type === 'Free') addCoefficients(command, context);
  else if (!command.includes('IIR')) out.add(command);
  else {
    const highestHz = Math.max(
      ...['freq', 'freq_p', 'freq_z'].map((key) => numberIn(fields, key, 0)),
    );
    for (const rate of new Set([
      sampleRate,
      ...COMMON_RATES.filter((one) => one > 2 * highestHz),
    ])) {
      out.add(`${rate === sampleRate ? 'If' : 'ElseIf'}: sampleRate == ${rate}`);
      out.add(biquadCommand(fields, rate));
    }
    out.add('EndIf:');
  }
}

function addDelay(fields: Fields, { out, fileRate }: Context): void {
  const unit = String(fields.unit ?? 'ms');
  const msPerUnit = unit === 'samples' ? 1000 / fileRate : MS_PER_UNIT.get(unit);
  if (!msPerUnit) throw new CommandError(`the unit "${unit}" is unknown`);
  out.add(`Delay: ${numberIn(fields, 'delay') * msPerUnit} ms`);
  if (isSet(fields.subsample)) out.warn('is rounded to whole samples');
}

function addConvolution(fields: Fields, { out, sampleRate, fileRate, inputs }: Context): void {
  if (fields.type === 'Dummy') return;
  if (fields.type === 'Values') {
    out.add('Convolution: ', { impulse: { taps: numbersIn(fields, 'values'), fileRate } });
    return;
  }
  if (typeof fields.filename !== 'string') throw new CommandError('filename is missing');
  const named = fields.filename.replaceAll('$channels$', `${inputs}`);
  const atRate = (rate: number): string => named.replaceAll('$samplerate$', `${rate}`);
  const ownRate = named.includes('$samplerate$') ? { file: atRate(sampleRate) } : undefined;
  const command = `Convolution: ${atRate(fileRate)}`;
  if (fields.type === 'Wav') {
    out.add(command, { impulse: { channel: numberIn(fields, 'channel', 0), ownRate } });
    return;
  }
  // Before version 0.6, Raw was called File.
  if (fields.type !== 'Raw' && fields.type !== 'File')
    throw new CommandError(`the convolution type "${fields.type}" is unknown`);
  const encoding = ENCODINGS.get(
    String(fields.format ?? 'TEXT')
      .replaceAll('_', '')
      .toUpperCase(),
  );
  if (!encoding) throw new CommandError(`the format "${fields.format}" is unknown`);
  const [skip, length] = ['skip', 'read'].map((verb) => numberIn(fields, `${verb}_bytes_lines`, 0));
  out.add(command, { impulse: { encoding, skip, length, fileRate, ownRate } });
}

/** Translates one entry of `filters`. */
export function addFilter(filter: Fields, context: Context): void {
  const fields = fieldsOf(filter.parameters);
  const orUnit = (values: number[]): number[] => (values.length > 0 ? values : [1]);
  const translators: Record<string, () => void> = {
    Gain: () => addGain(fields, context),
    Biquad: () => addBiquad(fields, context),
    BiquadCombo() {
      for (const biquad of comboBiquads(fields)) addBiquad(biquad, context);
    },
    Delay: () => addDelay(fields, context),
    Conv: () => addConvolution(fields, context),
    // CamillaDSP takes a0 as 1, whatever the file says.
    DiffEq: () =>
      addCoefficients(
        iirCommand(orUnit(numbersIn(fields, 'b')), [1, ...numbersIn(fields, 'a').slice(1)]),
        context,
      ),
  };
  const type = String(filter.type);
  if (!Object.hasOwn(translators, type)) throw new Unsupported(`peq has no ${type} filter`);
  translators[type]();
}
