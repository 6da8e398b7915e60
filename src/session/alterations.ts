import { gainOf } from '../input/mixing.js';
import type { Device } from '../output/device.js';
import type { Track } from '../player/api.js';
import type { Engine } from '../player/engine.js';
import type { Format } from '../plugin/index.js';

/** The player's samples are 32-bit floats, which hold integers of up to this many bits. */
const EXACT_BITS = 24;

const holdsFloats = ({ isFloat, codec }: Track): boolean =>
  isFloat ?? Boolean(codec?.startsWith('pcm_f'));

function ofSource({ order, settings }: Engine, track: Track): (string | false)[] {
  const { bits = 0, codec = '' } = track;
  const item = order.current?.item;
  const gainDb = item ? 20 * Math.log10(gainOf(item, settings.value)) : 0;
  const gainName = item?.entry.gainDb ? 'playlist gain' : 'ReplayGain';
  return [
    /^(dsd|dst)/.test(codec) && 'DSD converted to PCM',
    bits > EXACT_BITS && !(bits === 32 && holdsFloats(track)) && `${bits} bits rounded to float`,
    Boolean(item?.entry.hasEmphasis) && 'de-emphasis',
    gainDb !== 0 && `${gainName} ${gainDb > 0 ? '+' : ''}${gainDb.toFixed(1)} dB`,
    settings.value.crossfadeSeconds > 0 && 'crossfade',
  ];
}

function ofChain({ chain, chain$ }: Engine): string[] {
  if (chain.compareStatus) return ['comparison'];
  if (!chain.isEnabled) return [];
  return chain$.value
    .filter(({ bypassed, fault }) => !bypassed && !fault)
    .map(({ kind, id }) => `${kind} ${id}`);
}

function ofOutput({ format, inputFormat, encoding }: Device, track: Track): (string | false)[] {
  const changed = (key: keyof Format): number | undefined =>
    [format[key], inputFormat[key]].find((value) => value !== track.format[key]);
  const [sampleRate, channels] = [changed('sampleRate'), changed('channels')];
  const bits = encoding?.startsWith('s') ? Number(encoding.slice(1)) : Infinity;
  // A lossy decoder's samples fall between the steps of any integer format.
  const trackBits = holdsFloats(track) ? undefined : track.bits;
  return [
    sampleRate !== undefined && `resampled to ${sampleRate / 1000} kHz`,
    channels !== undefined && `remixed to ${channels === 1 ? 'mono' : `${channels} channels`}`,
    bits < (trackBits ?? Infinity) && `dithered to ${bits} bits`,
    encoding === 'lossy' && 'lossy encoding',
  ];
}

/**
 * Lists what makes the output's samples differ from the decoder's, in the order of the signal. The
 * list is empty if the output is bit-exact, and undefined while there is no track or no device.
 */
export function alterationsOf(engine: Engine): string[] | undefined {
  const [track, device] = [engine.track$.value, engine.device$.value];
  if (!track || !device) return undefined;
  const { volume, muted } = engine.settings.value;
  return [
    ...ofSource(engine, track),
    ...ofChain(engine),
    muted ? 'muted' : volume !== 100 && `volume ${volume}%`,
    ...ofOutput(device, track),
  ].filter((reason) => reason !== false);
}
