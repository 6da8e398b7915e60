// What an encoder records of an MP3 file's length, and of the silence that it added at both ends.
import type { Reading } from '../source/reading.js';
import type { Frame } from './frame.js';

/** An MP3 decoder's output lags by this many samples, which encoders leave out of their delay. */
const DECODER_DELAY = 529;
export const INFO_BYTES = 192;
const MAX_ID3_FRAMES = 256;
const COMMENT_BYTES = 160;
const ITUNES_GAPS = /iTunSMPB\W*[\da-f]{8} ([\da-f]{8}) ([\da-f]{8}) ([\da-f]{16})/i;

export interface Declared {
  /** The number of MPEG frames of audio. */
  readonly frames: number;
  /** The length in bytes, if it is given. */
  readonly bytes?: number;
  /** The decoded samples to drop at the start. */
  readonly skip: number;
  /** The samples to play after those. */
  readonly samples: number;
}

/** The encoder's delay and padding, and the audio between them, in samples. */
export interface ItunesGaps {
  readonly delay: number;
  readonly padding: number;
  readonly samples: number;
}

/** Reads the Xing or VBRI header that `frame`, at `at`, holds in place of audio. */
export function readInfo(bytes: Buffer, at: number, frame: Frame): Declared | undefined {
  const info = at + frame.infoOffset;
  const nameAt = (from: number): string => bytes.toString('latin1', from, from + 4);
  const numberAt = (from: number): number =>
    from + 4 <= bytes.length ? bytes.readUInt32BE(from) : 0;
  if (frame.codec !== 'mp3') return undefined;
  if (bytes[at + 36] === 0x56 && nameAt(at + 36) === 'VBRI') {
    const frames = numberAt(at + 50);
    return { frames, bytes: numberAt(at + 46), skip: 0, samples: frames * frame.samples };
  }
  if (bytes[info] !== 0x58 && bytes[info] !== 0x49) return undefined;
  if (nameAt(info) !== 'Xing' && nameAt(info) !== 'Info') return undefined;
  const flags = bytes[info + 7];
  const fieldAt = (count: number): number =>
    [4, 4, 100, 4].slice(0, count).reduce((to, size, bit) => to + ((flags >> bit) & 1) * size, 8);
  const frames = flags & 1 ? numberAt(info + 8) : 0;
  const lame = info + fieldAt(4);
  const hasGaps = /LAME|Lav[fc]/.test(nameAt(lame));
  const gaps = hasGaps ? numberAt(lame + 20) & 0xffffff : 0;
  return {
    frames,
    bytes: flags & 2 ? numberAt(info + fieldAt(1)) : undefined,
    skip: hasGaps ? (gaps >> 12) + DECODER_DELAY : 0,
    samples: Math.max(0, frames * frame.samples - (gaps >> 12) - (gaps & 4095)),
  };
}

/** Finds the `iTunSMPB` comment in the ID3v2 tag from `start` to `end`. */
export function* readItunesGaps(start: number, end: number): Reading<ItunesGaps | undefined> {
  const version = (yield [start, 4])[3];
  const headerBytes = version === 2 ? 6 : 10;
  for (let at = start + 10, count = 0; at + headerBytes < end && count < MAX_ID3_FRAMES; count++) {
    const bytes = yield [at, Math.min(COMMENT_BYTES, end - at)];
    if (bytes.length < headerBytes || bytes[0] === 0) break;
    const size = version === 2 ? bytes.subarray(3, 6) : bytes.subarray(4, 8);
    const length = size.reduce((sum, byte) => sum * (version === 4 ? 128 : 256) + byte, 0);
    if (/^(COM|TXX)/.test(bytes.toString('latin1', 0, 3))) {
      // Without its zeros, UTF-16 reads as ASCII.
      const text = bytes.toString('latin1', headerBytes, headerBytes + length).replaceAll('\0', '');
      const fields = ITUNES_GAPS.exec(text)?.slice(1);
      const [delay, padding, samples] = fields?.map((hex) => Number.parseInt(hex, 16)) ?? [];
      if (samples) return { delay, padding, samples };
    }
    at += headerBytes + length;
  }
  return undefined;
}

/**
 * Combines a file's header with its iTunes comment. Converters copy that comment from the file that
 * they read, so it counts only if it adds up to whole frames and LAME has recorded nothing.
 */
export function declaredBy(
  frame: Frame,
  info: Declared | undefined,
  gaps: ItunesGaps | undefined,
): Declared | undefined {
  const counted = info?.frames ? info : undefined;
  if (!gaps || counted?.skip || frame.codec !== 'mp3') return counted;
  const frames = (gaps.delay + gaps.padding + gaps.samples) / frame.samples;
  if (!Number.isInteger(frames) || Math.abs(frames - (counted?.frames ?? frames)) > 1) {
    return counted;
  }
  return { frames, bytes: info?.bytes, skip: gaps.delay + DECODER_DELAY, samples: gaps.samples };
}
