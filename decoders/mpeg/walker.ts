import { leadingId3Bytes } from '../source/id3.js';
import type { Reading } from '../source/reading.js';
import { type Frame, frameAt, HEADER_BYTES, isSameStream, runAt, standsAlone } from './frame.js';
import { type Declared, declaredBy, type ItunesGaps, readInfo, readItunesGaps } from './gapless.js';

const WINDOW_BYTES = 64 * 1024;
/** Holds the frames that confirm a header, at the highest bit rate. */
const CONFIRM_BYTES = 8 * 1024;
const CONFIRM_FRAMES = 3;

/** The frames of one encoder's run. Files that were joined end to end are a part each. */
export interface Part {
  readonly first: Frame;
  readonly declared?: Declared;
  /** The MPEG frames that have been walked so far. */
  frames: number;
}

/** Consecutive whole frames of one part. */
export interface Stretch {
  readonly part: Part;
  readonly bytes: Buffer;
  /** The number of the part's frames that come before these. */
  readonly firstFrame: number;
}

/** The samples that a part plays, once all of it has been walked. */
export function samplesOf({ first, declared, frames }: Part): number {
  const decoded = Math.max(0, frames * first.samples - (declared?.skip ?? 0));
  return declared && frames <= declared.frames ? Math.min(decoded, declared.samples) : decoded;
}

/** Returns the length of the ID3 or APE tag at `at`, or 0 if none starts there. */
function tagBytesAt(bytes: Buffer, at: number): number {
  if (bytes[at] !== 0x49 && bytes[at] !== 0x54 && bytes[at] !== 0x41) return 0;
  const text = bytes.toString('latin1', at, at + 32);
  if (text.startsWith('TAG')) return 128;
  if (text.startsWith('APETAGEX') && text.length === 32) {
    const isHeader = bytes[at + 23] & 0x20;
    return 32 + (isHeader ? bytes.readUInt32LE(at + 12) : 0);
  }
  const isId3 = bytes[at + 3] >= 2 && bytes[at + 3] <= 4 && bytes[at + 4] === 0;
  return isId3 ? leadingId3Bytes(bytes.subarray(at)) : 0;
}

/** Goes through a stream's frames in order, passing over tags, Xing frames and junk. */
export class FrameWalker {
  /** The number of places where something other than a tag interrupts a part. */
  breaks = 0;
  #position: number;
  readonly #end: number;
  #part?: Part;
  #gaps?: ItunesGaps;
  #passed: 'nothing' | 'junk' | 'tag' = 'nothing';

  /** `start` is a frame's position, and `gaps` comes from the tag before it. */
  constructor(start: number, end: number, gaps?: ItunesGaps) {
    this.#position = start;
    this.#end = end;
    this.#gaps = gaps;
  }

  /** Returns the next frames, or undefined at the end. */
  *next(): Reading<Stretch | undefined> {
    while (this.#position < this.#end) {
      const bytes = yield [this.#position, Math.min(WINDOW_BYTES, this.#end - this.#position)];
      const frame = frameAt(bytes, 0);
      if (bytes.length < HEADER_BYTES) break;
      const continues = this.#passed !== 'junk' && (!this.#part || this.#continues(frame));
      if (!frame || !(continues || runAt(bytes, 0, CONFIRM_FRAMES))) {
        yield* this.#pass(bytes);
        continue;
      }
      if (frame.bytes > bytes.length) break;
      const info = readInfo(bytes, 0, frame);
      const part = this.#partFor(bytes, frame, info);
      if (!info) return this.#take(bytes, part);
      this.#position += frame.bytes;
    }
    return undefined;
  }

  #continues(frame: Frame | undefined): frame is Frame {
    return this.#part !== undefined && isSameStream(this.#part.first, frame);
  }

  #partFor(bytes: Buffer, frame: Frame, info: Declared | undefined): Part {
    const declared = declaredBy(frame, info, this.#gaps);
    const old = this.#part;
    const isFull = old?.frames === old?.declared?.frames && standsAlone(bytes, 0, frame);
    const isNew = !old || info || declared || isFull || !isSameStream(old.first, frame);
    if (!isNew && this.#passed === 'junk') this.breaks++;
    this.#passed = 'nothing';
    this.#gaps = undefined;
    this.#part = isNew ? { first: frame, declared, frames: 0 } : old;
    return this.#part;
  }

  #take(bytes: Buffer, part: Part): Stretch {
    const firstFrame = part.frames;
    let at = 0;
    for (let frame = frameAt(bytes, 0); this.#continues(frame); frame = frameAt(bytes, at)) {
      if (at + frame.bytes > bytes.length || readInfo(bytes, at, frame)) break;
      at += frame.bytes;
      if (++part.frames === part.declared?.frames) break;
    }
    this.#position += at;
    return { part, bytes: bytes.subarray(0, at), firstFrame };
  }

  /** Moves past the tag that starts `bytes`, or else to the next tag or frame in them. */
  *#pass(bytes: Buffer): Reading<void> {
    const tagBytes = tagBytesAt(bytes, 0);
    if (tagBytes > 0) {
      const start = this.#position;
      this.#position += tagBytes;
      this.#passed = 'tag';
      if (bytes[0] === 0x49) this.#gaps = yield* readItunesGaps(start, this.#position);
      return;
    }
    const limit = bytes.length < WINDOW_BYTES ? bytes.length : WINDOW_BYTES - CONFIRM_BYTES;
    let at = 1;
    while (at < limit && !tagBytesAt(bytes, at) && !runAt(bytes, at, CONFIRM_FRAMES)) at++;
    if (this.#passed === 'nothing') this.#passed = 'junk';
    this.#position += at;
  }
}
