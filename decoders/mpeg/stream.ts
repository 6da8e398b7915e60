// Finds and measures MPEG audio or raw AAC. The decoder and the tag reader share it, so they agree.
import { leadingId3Bytes } from '../source/id3.js';
import type { Reading } from '../source/reading.js';
import { type Frame, frameAt, freeFormatFrame, runAt } from './frame.js';
import {
  type Declared,
  declaredBy,
  INFO_BYTES,
  type ItunesGaps,
  readInfo,
  readItunesGaps,
} from './gapless.js';
import { FrameWalker, type Part, samplesOf } from './walker.js';

/** Longer than a frame, so a recording that starts in mid-frame has a header within it. */
const SEARCH_BYTES = 4096;
const RUN_BYTES = 12 * 1024;
const RUN_FRAMES = 5;
const MAX_LEADING_ZEROS = 64 * 1024;
/** More than this after the bytes that a header declares is taken for another file. */
const MAX_EXCESS_BYTES = 2048;
/** The places, as parts of the file, at which a constant bit rate is checked. */
const CHECKS = [0.2, 0.4, 0.6, 0.8];
/** The frames of a file up to this size are counted, which takes no longer than those checks. */
const SMALL_BYTES = 256 * 1024;
/** The containers that can hold such frames one after another. */
const CONTAINER =
  /^(RIFF|RF64|riff|FORM|caff|\.snd|FLV|\.RMF|NSV|nut\/|ea3|EA3|.E\xdf\xa3|0&\xb2u|\0\0.\xba|.{4}(ftyp|moov|mdat|free|wide))/s;

export interface MpegStream {
  /** The position of the first frame. */
  readonly start: number;
  readonly first: Frame;
  readonly isFreeFormat: boolean;
  readonly gaps?: ItunesGaps;
  readonly declared?: Declared;
  /** Whether `declared` comes from the iTunes comment, which ffmpeg does not read. */
  readonly isItunes: boolean;
}

function* findRun(from: number): Reading<{ at: number; frame: Frame } | undefined> {
  const bytes = yield [from, SEARCH_BYTES + RUN_BYTES];
  for (let at = 0; at < SEARCH_BYTES; at++) {
    const frame = runAt(bytes, at, RUN_FRAMES);
    if (frame) return { at: from + at, frame };
  }
  return undefined;
}

function* findFirst(start: number, maySearch: boolean): Reading<[number, Frame] | undefined> {
  const head = yield [start, INFO_BYTES];
  const frame = frameAt(head, 0);
  // Layer I's sync word is also the byte order mark of UTF-16 text, so one header proves nothing.
  if (frame && frame.codec !== 'mp1' && (!maySearch || readInfo(head, 0, frame)))
    return [start, frame];
  const free = head[0] === 0xff && !frame && freeFormatFrame(yield [start, RUN_BYTES]);
  if (free) return [start, free];
  if (!maySearch || CONTAINER.test(head.toString('latin1', 0, 8))) return undefined;
  const zeros = head[0] === 0 ? (yield [start, MAX_LEADING_ZEROS]).findIndex(Boolean) : 0;
  const run = yield* findRun(start + Math.max(0, zeros));
  return run && [run.at, run.frame];
}

/**
 * Looks for a stream at `start`, where the file's leading tags end. With `maySearch`, it may also
 * begin in mid-frame or after zeros.
 */
export function* findStream(start: number, maySearch: boolean): Reading<MpegStream | undefined> {
  const found = yield* findFirst(start, maySearch);
  if (!found) return undefined;
  const [position, first] = found;
  const info = readInfo(yield [position, INFO_BYTES], 0, first);
  const mayHaveGaps = start > 0 && first.codec === 'mp3' && !info?.skip;
  const gaps = mayHaveGaps ? yield* readItunesGaps(0, leadingId3Bytes(yield [0, 10])) : undefined;
  const declared = declaredBy(first, info, gaps);
  const isFreeFormat = first.codec !== 'aac' && first.bitRate === 0;
  const isItunes = declared !== undefined && declared !== info;
  return { start: position, first, isFreeFormat, gaps, declared, isItunes };
}

/** Whether the stream's own header accounts for all bytes up to `end`, unlike a joined file's. */
export function isDeclaredWhole({ start, first, declared }: MpegStream, end: number): boolean {
  if (!declared) return false;
  if (declared.bytes) return end - start - declared.bytes <= MAX_EXCESS_BYTES;
  // An iTunes comment gives no size, but without a Xing header the bit rate is usually constant.
  const bytes = (declared.frames * first.samples * first.bitRate) / (8 * first.sampleRate);
  return declared.skip === 0 || Math.abs(end - start - bytes) <= MAX_EXCESS_BYTES;
}

/** Returns the length in seconds, unless only a count of all frames can tell it. */
export function* quickSeconds(stream: MpegStream, end: number): Reading<number | undefined> {
  const { start, first, declared } = stream;
  const bytes = end - start;
  if (declared && isDeclaredWhole(stream, end)) return declared.samples / first.sampleRate;
  if (stream.isFreeFormat) return ((bytes / first.bytes) * first.samples) / first.sampleRate;
  if (bytes <= SMALL_BYTES) return yield* countSeconds(stream, end);
  if (declared || first.codec === 'aac') return undefined;
  for (const part of CHECKS) {
    const from = start + Math.floor(part * bytes);
    const run = yield* findRun(from);
    if (!run) return undefined;
    const frames = yield [run.at, RUN_BYTES];
    for (let at = 0, frame = frameAt(frames, 0); frame; frame = frameAt(frames, at)) {
      if (frame.bitRate !== first.bitRate) return undefined;
      at += frame.bytes;
    }
  }
  return (8 * bytes) / first.bitRate;
}

/** Returns the length in seconds, by reading the whole stream. */
export function* countSeconds({ start, gaps }: MpegStream, end: number): Reading<number> {
  const walker = new FrameWalker(start, end, gaps);
  const parts = new Set<Part>();
  for (let stretch = yield* walker.next(); stretch; stretch = yield* walker.next()) {
    parts.add(stretch.part);
  }
  return [...parts].reduce((sum, part) => sum + samplesOf(part) / part.first.sampleRate, 0);
}
