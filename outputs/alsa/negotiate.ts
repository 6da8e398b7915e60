import type { PcmEncoding } from 'chainplay/dsp';
import type { Format } from 'chainplay/plugin';
import koffi from 'koffi';
import { channelOrder } from '../portaudio/channel-order.js';
import { allocate, type Pointer, reasonOf, snd } from './library.js';
import { speakerOrder } from './speakers.js';

export type Bits = 'auto' | '32f' | '32' | '24' | '16';

export interface SampleFormat {
  /** The `snd_pcm_format_t`, and its name. */
  readonly code: number;
  readonly name: string;
  readonly bits: Bits;
  readonly encoding: PcmEncoding;
  readonly bytes: number;
}

/** The deepest comes first: it holds a file of any lesser depth exactly. */
const SAMPLE_FORMATS: readonly SampleFormat[] = [
  { code: 14, name: 'FLOAT_LE', bits: '32f', encoding: 'f32', bytes: 4 },
  { code: 10, name: 'S32_LE', bits: '32', encoding: 's32', bytes: 4 },
  { code: 32, name: 'S24_3LE', bits: '24', encoding: 's24', bytes: 3 },
  { code: 6, name: 'S24_LE', bits: '24', encoding: 's24', bytes: 4 },
  { code: 2, name: 'S16_LE', bits: '16', encoding: 's16', bytes: 2 },
];
const RATES = [
  8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000, 352800, 384000,
];
const RW_INTERLEAVED = 3;
const PERIODS_PER_BUFFER = 4;
const MAX_PERIOD_SECONDS = 0.025;
/** The ring's size is fixed while it plays, so it is made large and filled only as far as asked. */
const RING_SECONDS = 2;
/** The stages that keep no audio of their own, by their headings in `snd_pcm_dump`. */
const REWINDABLE_STAGE = /^(Hardware PCM|Linear |Route conversion|Soft volume|Hook PCM)/;

export interface Request {
  readonly format: Format;
  readonly bits: Bits;
  readonly bufferSeconds: number;
}

/** How a device was set up. */
export interface Setup {
  readonly format: Format;
  readonly sample: SampleFormat;
  /** The card's channels, which may be more than `format` has. The rest are silent. */
  readonly cardChannels: number;
  /** For each of the card's first channels, the channel of `format` that it plays. */
  readonly order: readonly number[];
  readonly periodFrames: number;
  readonly ringFrames: number;
  readonly canPause: boolean;
  readonly canRewind: boolean;
}

function check(code: number, what: string): void {
  if (code < 0) throw new Error(`it takes no usable ${what} (${reasonOf(code)})`);
}

/** The own rate comes first, then its multiples, then other higher rates, which lose nothing. */
function ratesFor(own: number): number[] {
  const higher = RATES.filter((rate) => rate > own);
  const lower = RATES.filter((rate) => rate < own).reverse();
  return [own, ...higher.filter((rate) => rate % own === 0), ...higher, ...lower];
}

/** Plugins that pass audio on at once, such as `pulse`, accept a rewind and then ignore it. */
function canRewind(pcm: Pointer): boolean {
  const [output, text] = [[0n], [0n]];
  if (snd.textOpen(output) < 0) return false;
  snd.dump(pcm, output[0]);
  const length = snd.textString(output[0], text);
  const dump: string = length > 0 ? koffi.decode(text[0], 'char', length) : '';
  snd.textClose(output[0]);
  const stages = dump.split(/^Slave: /m).map((stage) => stage.replace(/^(Plug PCM: )+/, ''));
  return stages.every((stage) => REWINDABLE_STAGE.test(stage));
}

/**
 * The card starts with the first frame. When it runs dry it plays on in silence, since stopping it
 * would cut off the frames that are still on their way to the speaker.
 */
function setThresholds(pcm: Pointer): void {
  const params = allocate(snd.swSize);
  const boundary = [0];
  check(snd.swCurrent(pcm, params), 'thresholds');
  snd.swBoundary(params, boundary);
  snd.swSetStartThreshold(pcm, params, 1);
  snd.swSetStopThreshold(pcm, params, boundary[0]);
  snd.swSetSilenceSize(pcm, params, boundary[0]);
  check(snd.swApply(pcm, params), 'thresholds');
}

/** Sets the device up as near to the request as it allows, and leaves it prepared. */
export function negotiate(pcm: Pointer, { format, bits, bufferSeconds }: Request): Setup {
  const params = allocate(snd.hwSize);
  check(snd.hwAny(pcm, params), 'settings');
  check(snd.hwSetAccess(pcm, params, RW_INTERLEAVED), 'layout of samples');

  // Each choice narrows the next. The rate goes before the depth, which some cards trade for it.
  const counts = [format.channels, 2, 1].filter((count) => channelOrder(count));
  const exact = counts.find((count) => snd.hwTestChannels(pcm, params, count) === 0);
  const cardChannels = [exact ?? counts[0]];
  check(snd.hwSetChannelsNear(pcm, params, cardChannels), 'number of channels');
  const channels = exact ?? counts.find((count) => count <= cardChannels[0]) ?? 1;

  const rates = ratesFor(format.sampleRate);
  const rate = [rates.find((hz) => snd.hwTestRate(pcm, params, hz, 0) === 0) ?? rates[0]];
  check(snd.hwSetRateNear(pcm, params, rate, null), 'sample rate');

  const offered = SAMPLE_FORMATS.filter(({ code }) => snd.hwTestFormat(pcm, params, code) === 0);
  const sample = offered.find((each) => each.bits === bits) ?? offered[0];
  if (!sample) throw new Error('it takes no little-endian samples of 16 bits or more');
  check(snd.hwSetFormat(pcm, params, sample.code), 'sample format');

  const periodSeconds = Math.min(bufferSeconds / PERIODS_PER_BUFFER, MAX_PERIOD_SECONDS);
  const period = [Math.ceil(periodSeconds * rate[0])];
  check(snd.hwSetPeriodNear(pcm, params, period, null), 'period');
  const ring = [Math.ceil(Math.max(RING_SECONDS, bufferSeconds) * rate[0])];
  check(snd.hwSetBufferNear(pcm, params, ring), 'buffer size');
  check(snd.hwApply(pcm, params), 'settings');
  check(snd.sizes(pcm, ring, period), 'buffer size');
  setThresholds(pcm);
  check(snd.prepare(pcm), 'settings');

  return {
    format: { sampleRate: rate[0], channels },
    sample,
    cardChannels: cardChannels[0],
    order: speakerOrder(pcm, channels),
    periodFrames: period[0],
    ringFrames: ring[0],
    canPause: snd.hwCanPause(params) === 1,
    canRewind: canRewind(pcm),
  };
}
