import type { RawTags } from '../raw-tags.js';
import { id3v2Bytes } from './id3v2.js';
import type { Reading } from './reading.js';

/** In kbit/s, for MPEG-1 layers I, II and III, then MPEG-2 layer I, and MPEG-2 layers II and III. */
const BIT_RATES = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const SAMPLE_RATES = [44_100, 48_000, 32_000];
/** Enough for two frames at the highest bit rate, and for a Xing header. */
const SEARCH_BYTES = 4096;
const INFO_BYTES = 192;
const COUNT_BYTES = 64 * 1024;
const MOST_LEADING_JUNK = 64 * 1024;
/** The places, as parts of the file, at which a constant bit rate is checked. */
const CHECKS = [0.2, 0.4, 0.6, 0.8];
/** A header that accounts for less of the file than this belongs to the first of joined files. */
const LEAST_DECLARED = 0.9;

interface Frame {
  /** The offset in the buffer, or the position in the file once `findFrame` returns it. */
  at: number;
  bytes: number;
  seconds: number;
  sampleRate: number;
  channels: number;
  bitRate: number;
  /** The offset in the frame at which a Xing header would be. */
  infoOffset: number;
}

function frameAt(bytes: Buffer, at: number): Frame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const [version, layer] = [(bytes[at + 1] >> 3) & 3, 4 - ((bytes[at + 1] >> 1) & 3)];
  if (version === 1 || layer === 4) return undefined;
  const isMpeg1 = version === 3;
  const bitRate = 1000 * BIT_RATES[isMpeg1 ? layer - 1 : layer === 1 ? 3 : 4][bytes[at + 2] >> 4];
  const sampleRate = SAMPLE_RATES[(bytes[at + 2] >> 2) & 3] / (isMpeg1 ? 1 : 4 - version);
  if (!bitRate || !sampleRate) return undefined;
  const samples = layer === 1 ? 384 : layer === 3 && !isMpeg1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const slots = Math.floor((samples * bitRate) / (8 * slot * sampleRate));
  const isMono = bytes[at + 3] >> 6 === 3;
  return {
    at,
    bytes: slot * (slots + ((bytes[at + 2] >> 1) & 1)),
    seconds: samples / sampleRate,
    sampleRate,
    channels: isMono ? 1 : 2,
    bitRate,
    infoOffset: 4 + (isMpeg1 ? (isMono ? 17 : 32) : isMono ? 9 : 17),
  };
}

/** Finds the first frame that two more follow, which chance rarely brings about. */
function* findFrame(from: number, end: number): Reading<Frame | undefined> {
  for (let start = from; start < end; start += SEARCH_BYTES) {
    const bytes = yield [start, 2 * SEARCH_BYTES];
    for (
      let at = bytes.indexOf(0xff);
      at >= 0 && at < SEARCH_BYTES;
      at = bytes.indexOf(0xff, at + 1)
    ) {
      const frame = frameAt(bytes, at);
      const second = frame && frameAt(bytes, at + frame.bytes);
      if (!frame || second?.sampleRate !== frame.sampleRate) continue;
      if (frameAt(bytes, second.at + second.bytes)) return { ...frame, at: start + at };
    }
    if (bytes.length <= SEARCH_BYTES) break;
  }
  return undefined;
}

/** Reads a Xing or VBRI header. Its length excludes the delay and padding that LAME records. */
function declaredBy(bytes: Buffer, frame: Frame): { seconds: number; bytes?: number } | undefined {
  const { at, seconds, sampleRate } = frame;
  if (at + INFO_BYTES > bytes.length) return undefined;
  const info = at + frame.infoOffset;
  const name = bytes.toString('latin1', info, info + 4);
  if (name !== 'Xing' && name !== 'Info') {
    if (bytes.toString('latin1', at + 36, at + 40) !== 'VBRI') return undefined;
    return { seconds: bytes.readUInt32BE(at + 50) * seconds, bytes: bytes.readUInt32BE(at + 46) };
  }
  const flags = bytes[info + 7];
  const frames = flags & 1 ? bytes.readUInt32BE(info + 8) : 0;
  if (frames === 0) return undefined;
  const lame = info + 12 + (flags & 2 ? 4 : 0) + (flags & 4 ? 100 : 0) + (flags & 8 ? 4 : 0);
  const hasGaps = /LAME|Lav[fc]/.test(bytes.toString('latin1', lame, lame + 4));
  const gaps = hasGaps ? bytes.readUIntBE(lame + 21, 3) : 0;
  const samples = frames * Math.round(seconds * sampleRate) - (gaps >> 12) - (gaps & 4095);
  return { seconds: samples / sampleRate, bytes: flags & 2 ? bytes.readUInt32BE(info + 12) : 0 };
}

/** Adds up every frame, passing over the tags and headers between files that were joined. */
function* countSeconds(start: number, end: number): Reading<number> {
  let seconds = 0;
  for (let position = start; position < end; ) {
    const bytes = yield [position, Math.min(COUNT_BYTES, end - position)];
    let at = 0;
    for (let frame = frameAt(bytes, 0); frame; frame = frameAt(bytes, at)) {
      seconds += frame.seconds;
      at += frame.bytes;
    }
    if (at > 0) position += at;
    else position = (yield* findFrame(position + (id3v2Bytes(bytes) || 1), end))?.at ?? end;
  }
  return seconds;
}

/** Whether an MPEG audio frame starts `bytes`. */
export const isMpegFrame = (bytes: Buffer): boolean => frameAt(bytes, 0) !== undefined;

/**
 * Returns the length of the MPEG audio from `start` to `end`, or null if there is no such audio.
 * The length is undefined if it takes a count of all frames and `isQuick` is set, or with no `end`.
 * It also sets the format in `raw`.
 */
export function* readMpegLength(
  start: number,
  end: number | undefined,
  isQuick: boolean,
  raw: RawTags,
): Reading<number | undefined | null> {
  let head = yield [start, INFO_BYTES];
  let first = frameAt(head, 0);
  let position = start;
  if (!first) {
    const found =
      end === undefined ? undefined : yield* findFrame(start, start + MOST_LEADING_JUNK);
    if (!found) return null;
    position = found.at;
    head = yield [position, INFO_BYTES];
    first = { ...found, at: 0 };
  }
  raw.format = { sampleRate: first.sampleRate, channels: first.channels };
  const declared = declaredBy(head, first);
  if (end === undefined) return declared?.seconds;
  const audioBytes = end - position;
  if (declared && (declared.bytes || audioBytes) >= LEAST_DECLARED * audioBytes)
    return declared.seconds;
  let isConstant = !declared && audioBytes > COUNT_BYTES;
  for (const part of CHECKS) {
    if (!isConstant) break;
    const from = position + Math.floor(part * audioBytes);
    const frame = yield* findFrame(from, from + SEARCH_BYTES);
    const next = frame && frameAt(yield [frame.at + frame.bytes, 4], 0);
    isConstant = frame?.bitRate === first.bitRate && next?.bitRate === first.bitRate;
  }
  if (isConstant) return (8 * audioBytes) / first.bitRate;
  return isQuick ? undefined : yield* countSeconds(position, end);
}
