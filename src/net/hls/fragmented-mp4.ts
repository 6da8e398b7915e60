import type { TimedTag } from './mpeg-ts.js';

interface Box {
  readonly type: string;
  readonly whole: Buffer;
  readonly body: Buffer;
}

/** Returns the boxes in `bytes`, up to the first that is cut short. */
function boxesIn(bytes: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + 8 <= bytes.length; ) {
    const short = bytes.readUInt32BE(at);
    const headerBytes = short === 1 ? 16 : 8;
    const size = short === 1 ? numberAt(bytes, at + 8, 8) : short || bytes.length - at;
    if (size < headerBytes || at + size > bytes.length) break;
    const whole = bytes.subarray(at, at + size);
    boxes.push({ type: whole.toString('latin1', 4, 8), whole, body: whole.subarray(headerBytes) });
    at += size;
  }
  return boxes;
}

/** Reads a big-endian number. Bytes past the end are left out. */
const numberAt = (bytes: Buffer, at: number, length: number): number =>
  bytes.subarray(at, at + length).reduce((sum, byte) => 256 * sum + byte, 0);

/** Returns the body of the first box at `path`, which is empty if there is none. */
function bodyAt(bytes: Buffer, ...path: string[]): Buffer {
  const child = (parent: Buffer, name: string): Buffer =>
    boxesIn(parent).find(({ type }) => type === name)?.body ?? Buffer.alloc(0);
  return path.reduce(child, bytes);
}

/** The time of a segment's first sample, on the timeline of its first track. */
function startSeconds(header: Buffer, segment: Buffer): number {
  const mdhd = bodyAt(header, 'moov', 'trak', 'mdia', 'mdhd');
  const tfdt = bodyAt(segment, 'moof', 'traf', 'tfdt');
  return numberAt(tfdt, 4, tfdt[0] ? 8 : 4) / numberAt(mdhd, mdhd[0] ? 20 : 12, 4);
}

/** Reads an `emsg` box. Version 0 counts from the segment's start, and version 1 from time zero. */
function tagIn(emsg: Buffer, segmentStart: number): TimedTag[] {
  const isAbsolute = emsg[0] === 1;
  const scheme = isAbsolute ? 24 : 4;
  const schemeEnd = emsg.indexOf(0, scheme);
  const stringsEnd = emsg.indexOf(0, schemeEnd + 1) + 1;
  if (!/id3/i.test(emsg.toString('latin1', scheme, schemeEnd))) return [];
  const seconds = isAbsolute
    ? numberAt(emsg, 8, 8) / numberAt(emsg, 4, 4) - segmentStart
    : numberAt(emsg, stringsEnd + 4, 4) / numberAt(emsg, stringsEnd, 4);
  const bytes = emsg.subarray(stringsEnd + (isAbsolute ? 0 : 16));
  return [{ seconds: Math.max(seconds || 0, 0), bytes }];
}

/** ffmpeg may end a stream with a segment that has its type and nothing else. */
export function isEmptyMp4(bytes: Buffer): boolean {
  const last = boxesIn(bytes).at(-1);
  return last?.type === 'styp' && last.whole.equals(bytes.subarray(-last.whole.length));
}

export function isMp4(bytes: Buffer): boolean {
  return /^(ftyp|styp|moov|moof|sidx|emsg|prft|free)$/.test(bytes.toString('latin1', 4, 8));
}

/**
 * Splits a segment, with its header in front, into that header, the fragments and the ID3 tags.
 * Indexes are dropped, since their offsets are wrong once segments are joined.
 */
export function demuxMp4(bytes: Buffer): { header: Buffer; audio: Buffer; tags: TimedTag[] } {
  const boxes = boxesIn(bytes);
  const join = (...types: string[]): Buffer =>
    Buffer.concat(boxes.flatMap(({ type, whole }) => (types.includes(type) ? [whole] : [])));
  const header = join('ftyp', 'moov');
  // A fragment whose data was cut off would take the next segment's bytes for its own.
  while (boxes.length > 0 && boxes.at(-1)?.type === 'moof') boxes.pop();
  const start = startSeconds(header, bytes);
  const tags = boxes.flatMap(({ type, body }) => (type === 'emsg' ? tagIn(body, start) : []));
  return { header, audio: join('moof', 'mdat'), tags };
}
