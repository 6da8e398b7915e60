import { setImmediate } from 'node:timers/promises';
import { FormatConverter, FrameQueue } from 'chainplay/dsp';
import type { FilterHost } from 'chainplay/plugin';
import { encodingOf, type Layout, readHeaderless } from './headerless.js';

const MAX_TAPS = 2 ** 22;
/** This limit lets the longest allowed file be resampled from 44.1 to 192 kHz. */
const MAX_RESAMPLED_TAPS = 5 * MAX_TAPS;
/** The resampler rings for less than this on each side of a tap, in frames of the lower rate. */
const RINGING_FRAMES = 128;
const RESAMPLED_PIECE_FRAMES = 32;
const SCALED_PIECE_FRAMES = 16_384;
/** How long loading may block the thread before it yields to playback. */
const SLICE_MS = 2;

/** A file's impulse responses, at the stream's sample rate. */
export interface Impulse {
  readonly responses: Float32Array[];
  /** The number of taps before time 0. */
  readonly leadFrames: number;
}

async function inPieces(
  frames: number,
  pieceFrames: number,
  work: (start: number, count: number) => void,
): Promise<void> {
  let pauseAt = 0;
  for (let start = 0; start < frames; start += pieceFrames) {
    if (performance.now() > pauseAt) {
      await setImmediate();
      pauseAt = performance.now() + SLICE_MS;
    }
    work(start, Math.min(pieceFrames, frames - start));
  }
}

/** Multiplies every tap by `factor`. Throws if a tap is not a number. */
async function scale(responses: Float32Array[], factor: number): Promise<void> {
  for (const taps of responses) {
    await inPieces(taps.length, SCALED_PIECE_FRAMES, (start, count) => {
      for (let i = start; i < start + count; i++) {
        if (!Number.isFinite(taps[i])) throw new Error(`tap ${i} is ${taps[i]}`);
        taps[i] *= factor;
      }
    });
  }
}

async function resample(responses: Float32Array[], from: number, to: number): Promise<Impulse> {
  const channels = responses.length;
  // Yield first, since designing the resampler takes a whole time slice.
  await setImmediate();
  const converter = new FormatConverter(
    { sampleRate: from, channels },
    { sampleRate: to, channels },
  );
  const ringingFrames = Math.ceil(RINGING_FRAMES * Math.max(1, from / to));
  // Time 0 has to fall on a whole frame at both rates.
  let before = ringingFrames;
  while ((before * to) % from !== 0) before++;
  const frames = Math.ceil(((before + responses[0].length + 2 * ringingFrames) * to) / from);
  const out = new FrameQueue(channels, frames);
  const pieceFrames = Math.ceil(RESAMPLED_PIECE_FRAMES * Math.min(1, from / to));
  const silence = responses.map(() => new Float32Array(pieceFrames));
  const feedSilence = (_: number, count: number): void => converter.process(silence, count, out);
  await inPieces(before, pieceFrames, feedSilence);
  await inPieces(responses[0].length, pieceFrames, (start, count) =>
    converter.process(responses, count, out, start),
  );
  // Silence flushes the frames that the resampler holds back, as many as it rings for.
  await inPieces(2 * ringingFrames, pieceFrames, feedSilence);
  const leadFrames = Math.floor((ringingFrames * to) / from);
  const first = (before * to) / from - leadFrames;
  return { responses: out.channels.map((taps) => taps.subarray(first, out.end)), leadFrames };
}

/** What the user says of a file with no header. */
export interface ImpulseOptions extends Partial<Layout> {
  /** The file's sample rate. The default is the music's. */
  readonly fileRate?: number;
}

function naming(file: string): (cause: NodeJS.ErrnoException) => never {
  return (cause) => {
    const message = cause.code === 'ENOENT' ? 'no such file' : cause.message;
    throw new Error(message.startsWith(file) ? message : `${file}: ${message}`, { cause });
  };
}

/** Converts `responses` from one sample rate to another, keeping their gain and timing. */
export async function convertImpulse(
  responses: Float32Array[],
  from: number,
  to: number,
): Promise<Impulse> {
  const taps = responses[0].length;
  if (taps === 0) throw new Error('it holds no samples');
  if ((taps * to) / from > MAX_RESAMPLED_TAPS) {
    throw new Error(`at ${to} Hz it would be longer than ${MAX_RESAMPLED_TAPS} taps`);
  }
  // Gain is a sum over taps, so twice as many taps must each be half as large.
  await scale(responses, from / to);
  return from === to ? { responses, leadFrames: 0 } : resample(responses, from, to);
}

/** Reads an impulse response file for music at `sampleRate`, keeping its gain and its timing. */
export async function readImpulse(
  host: FilterHost,
  file: string,
  sampleRate: number,
  { encoding = encodingOf(file), fileRate, ...layout }: ImpulseOptions = {},
): Promise<Impulse> {
  if (encoding) {
    return readHeaderless(host, file, { ...layout, encoding }, MAX_TAPS)
      .then((responses) => convertImpulse(responses, fileRate || sampleRate, sampleRate))
      .catch(naming(file));
  }
  const { format, samples } = await host.readAudio(file, MAX_TAPS);
  if (fileRate || (layout.channels ?? 1) > 1)
    host.log.warn(`${file}: its header gives its rate and channels, so those settings are ignored`);
  return convertImpulse(samples, format.sampleRate, sampleRate).catch(naming(file));
}
