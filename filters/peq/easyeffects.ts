import { dbToGain } from 'chainplay/dsp';
import { CommandError } from './effect.js';
import type { Script } from './script.js';
import {
  type Fields,
  fieldsOf,
  filterAt,
  isSet,
  numberIn,
  respelling,
  Translation,
} from './translation.js';

const CODES: Record<string, string | undefined> = {
  Bell: 'PK',
  Resonance: 'PK',
  'Lo-shelf': 'LSC',
  'Hi-shelf': 'HSC',
  'Lo-pass': 'LPQ',
  'Hi-pass': 'HPQ',
  Notch: 'NO',
  Allpass: 'AP',
  Bandpass: 'BP',
};
const COOKBOOK_MODE = 'APO (DR)';
const RLC_MODE = 'RLC (BT)';
const NAMES = [...Object.keys(CODES), 'Off', 'IIR', COOKBOOK_MODE, RLC_MODE];
const DEFAULT_Q = 4.36;

/** The cookbook Q of one section of an RLC filter, whose own quality starts at 0. */
function rlcQ(type: string, quality: number, sectionDb: number, sections: number): number {
  if (type !== 'Bell' && type !== 'Resonance') return (1 + quality) / 2;
  const gain = dbToGain(sectionDb);
  const width =
    type === 'Bell' ? (2 * (gain + 1 / gain)) / (1 + (2 * quality) / sections) : 2 / (1 + quality);
  return Math.sqrt(gain + 1 / gain) / width;
}

function addBand(out: Translation, band: Fields, isOn: boolean, semitones: number): void {
  const type = String(band.type ?? 'Bell');
  const mode = String(band.mode ?? RLC_MODE);
  if (type === 'Off') return;
  const code = CODES[type];
  const isCookbook = mode === COOKBOOK_MODE;
  if (typeof code !== 'string' || (type === 'Bandpass' && !isCookbook))
    throw new CommandError(`peq has no ${type} filter in the mode ${mode}`);
  const slope = Number(/^x([1-4])$/.exec(String(band.slope))?.[1] ?? 1);
  const sections = isCookbook || type === 'Notch' ? 1 : slope;
  const hz = numberIn(band, 'frequency') * 2 ** (semitones / 12);
  const hasGain = /PK|SC/.test(code);
  const db = hasGain ? numberIn(band, 'gain', 0) / sections : 0;
  const quality = numberIn(band, 'q', DEFAULT_Q);
  const q = isCookbook ? quality : rlcQ(type, quality, db, sections);
  const isHeard = isOn && (!hasGain || db !== 0);
  if (isHeard && !isCookbook && mode !== RLC_MODE)
    out.warn(`is played in the mode ${RLC_MODE}, not ${mode}`);
  const gain = hasGain ? ` Gain ${Number(db.toFixed(5))} dB` : '';
  for (let section = 0; section < sections; section++)
    out.add(`${filterAt(code, hz, isOn)}${gain} Q ${Number(q.toPrecision(7))}`);
}

function addSide(
  out: Translation,
  name: string,
  equalizer: Fields,
  side: string,
  pitch: number,
): void {
  // The oldest presets have one set of bands, beside the other settings.
  const fields = fieldsOf(equalizer[side] ?? equalizer);
  const count = numberIn(equalizer, 'num-bands', Object.keys(fields).length);
  const bands = Object.keys(fields)
    .filter((key) => /^band\d+$/.test(key) && Number(key.slice(4)) < count)
    .sort((a, b) => Number(a.slice(4)) - Number(b.slice(4)))
    .map((key) => [key, fieldsOf(fields[key])] as const);
  const hasSolo = bands.some(([, band]) => isSet(band.solo));
  for (const [key, band] of bands) {
    const isOn = !isSet(band.mute) && (!hasSolo || isSet(band.solo));
    out.part(`${name} ${side} ${key}`, () => addBand(out, band, isOn, pitch));
  }
}

function addEqualizer(out: Translation, name: string, equalizer: Fields): void {
  const number = (key: string): number => (key in equalizer ? numberIn(equalizer, key) : 0);
  const [leftPitch, rightPitch, balance] = ['pitch-left', 'pitch-right', 'balance'].map(number);
  out.add(`Preamp: ${number('input-gain') + number('output-gain')} dB`);
  if ((equalizer.mode ?? 'IIR') !== 'IIR')
    out.warn(`is played in the mode IIR, not ${equalizer.mode}`);
  const isSplit = isSet(equalizer['split-channels']);
  if (isSplit || leftPitch !== rightPitch) {
    out.add('Channel: L');
    addSide(out, name, equalizer, 'left', leftPitch);
    out.add('Channel: R');
    addSide(out, name, equalizer, isSplit ? 'right' : 'left', rightPitch);
    out.add('Channel: all');
  } else addSide(out, name, equalizer, 'left', leftPitch);
  if (balance !== 0) out.add(`Copy: L=${1 - balance / 100}*L R=${1 + balance / 100}*R`);
}

/** Translates the equalizers of an EasyEffects or PulseEffects preset, and names its other effects. */
export function readEasyEffects(text: string): Script {
  const preset = fieldsOf(JSON.parse(text, respelling(NAMES)));
  const effects = fieldsOf(preset.output ?? preset.input);
  const order = Array.isArray(effects.plugins_order)
    ? effects.plugins_order.map(String)
    : Object.keys(effects);
  if (!order.some((name) => name.startsWith('equalizer')))
    throw new Error('it is not an EasyEffects preset with an equalizer');
  const out = new Translation();
  for (const name of order) {
    const effect = fieldsOf(effects[name]);
    const isOff = isSet(effect.bypass) || String(effect.state) === 'false';
    if (Array.isArray(effects[name])) continue;
    out.part(name, () => {
      if (name.startsWith('equalizer')) {
        if (isOff) throw new CommandError('the preset has it switched off');
        addEqualizer(out, name, effect);
      } else if (!isOff) {
        const kernel = effect['kernel-path'] ?? effect['kernel-name'];
        const hint = kernel ? `; add the impulse file "${kernel}" as another filter` : '';
        throw new CommandError(`peq plays only a preset's equalizers${hint}`);
      }
    });
  }
  return { lines: out.lines };
}
