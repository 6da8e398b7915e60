import { endianness } from 'node:os';
import type { Format } from 'chainplay/plugin';
import { pa } from './library.js';

const FLOAT32 = endianness() === 'LE' ? 5 : 6;
const MAX_CHANNELS = 32;
const SERVER_DEFAULT = 0xffffffff;

const FRONT = 'front-left,front-right';
const REAR = 'rear-left,rear-right';
const SIDES = 'side-left,side-right';
/** The speakers of a WAV or FLAC file, from one channel to eight. */
const SPEAKERS = [
  'mono',
  FRONT,
  `${FRONT},front-center`,
  `${FRONT},${REAR}`,
  `${FRONT},front-center,${REAR}`,
  `${FRONT},front-center,lfe,${REAR}`,
  `${FRONT},front-center,lfe,rear-center,${SIDES}`,
  `${FRONT},front-center,lfe,${REAR},${SIDES}`,
];

/** Returns `format`, or the nearest one that libpulse accepts. */
export function acceptedFormat(format: Format): Format {
  const channels = format.channels > MAX_CHANNELS ? 2 : format.channels;
  let { sampleRate } = format;
  while (sampleRate > 48000 && !pa.sampleSpecValid(sampleSpec({ sampleRate, channels }))) {
    sampleRate = Math.round(sampleRate / 2);
  }
  return { sampleRate, channels };
}

/** Builds a `pa_sample_spec`. */
export function sampleSpec({ sampleRate, channels }: Format): Uint32Array {
  const spec = Uint32Array.of(FLOAT32, sampleRate, 0);
  new Uint8Array(spec.buffer)[8] = channels;
  return spec;
}

/** Builds a `pa_channel_map`. Channels past the eighth have no standard position. */
export function channelMap({ channels }: Format): Uint32Array {
  const names = [SPEAKERS[Math.min(channels, SPEAKERS.length) - 1]];
  for (let extra = 0; extra < channels - SPEAKERS.length; extra++) names.push(`aux${extra}`);
  const map = new Uint32Array(1 + MAX_CHANNELS);
  pa.channelMapParse(map, names.join());
  return map;
}

/** Builds a `pa_buffer_attr`. Its `prebuf` is one frame, so even the shortest sound is played. */
export function bufferAttributes(
  format: Format,
  frames: number,
  periodFrames: number,
): Uint32Array {
  const frameBytes = 4 * format.channels;
  const [target, request] = [frames * frameBytes, periodFrames * frameBytes];
  return Uint32Array.of(SERVER_DEFAULT, target, frameBytes, request, SERVER_DEFAULT);
}
