import { inflateSync } from 'node:zlib';
import { MAX_CHAPTERS, MAX_TAGS, type RawTag, type RawTags } from '../raw-tags.js';
import type { Reading } from './reading.js';
import { addValues, legacyTag, utf8Tag, utf16Tag } from './text.js';

const HEADER_BYTES = 10;
const UNSYNCHRONISED = 0x80;
const EXTENDED_HEADER = 0x40;
const FOOTER = 0x10;
/** Only this much of a frame is read. A chapter's frame may end in a large picture. */
const MAX_FRAME_BYTES = 64 * 1024;
const WANTED = /^(T|CHAP|RVA2|XRVA|UFI|MVNM|MVIN|XSO|XDOR)/;
const FRAME_ID = /^[A-Z\d]{3}[A-Z\d \0]?$/;
const MASTER_VOLUME = 1;

interface Tag {
  version: number;
  isUnsynchronised: boolean;
  block: RawTag[];
  raw: RawTags;
}

const syncsafe = (bytes: Buffer, at: number): number =>
  (bytes[at] << 21) | (bytes[at + 1] << 14) | (bytes[at + 2] << 7) | bytes[at + 3];

/** Returns the length of the tag that starts with `header`, or 0 if no tag starts there. */
export function id3v2Bytes(header: Buffer): number {
  const isTag = header.length >= HEADER_BYTES && header.readUIntBE(0, 3) === 0x494433;
  if (!isTag || header[3] > 4) return 0;
  return syncsafe(header, 6) + HEADER_BYTES * (header[3] === 4 && header[5] & FOOTER ? 2 : 1);
}

/** Removes the zero that unsynchronisation puts after each 0xFF. */
const resynchronise = (bytes: Buffer): Buffer =>
  Buffer.from(bytes.toString('latin1').replaceAll('\xff\0', '\xff'), 'latin1');

function textOf(id: string, body: Buffer): RawTag {
  if (body[0] === 1 || body[0] === 2) return utf16Tag(id, body.subarray(1), body[0] === 2);
  return body[0] === 3 ? utf8Tag(id, body, 1) : legacyTag(id, body, 1);
}

function addVolumeAdjustment(body: Buffer, raw: RawTags): void {
  const nameEnd = body.indexOf(0);
  const name = body.toString('latin1', 0, nameEnd).toLowerCase();
  const scope = name === 'album' ? 'album' : 'track';
  for (let at = nameEnd + 1; at + 4 <= body.length; at += 4 + Math.ceil(body[at + 3] / 8)) {
    if (body[at] !== MASTER_VOLUME) continue;
    raw.volumeAdjustment ??= {};
    const gains = raw.volumeAdjustment;
    // A frame with another name, such as "normalize", gives way to one that is named "track".
    if (name !== scope && gains.trackDb !== undefined) return;
    const bits = body[at + 3];
    const peak = body.subarray(at + 4, at + 4 + Math.ceil(bits / 8));
    gains[`${scope}Db`] = body.readInt16BE(at + 1) / 512;
    gains[`${scope}Peak`] =
      peak.reduce((sum, byte) => 256 * sum + byte, 0) / 2 ** (bits - 1) || undefined;
  }
}

function addChapter(body: Buffer, { version, raw }: Tag): void {
  const times = body.indexOf(0) + 1;
  raw.chapters ??= [];
  if (times + 16 > body.length || raw.chapters.length >= MAX_CHAPTERS) return;
  const inner: Tag = { version, isUnsynchronised: false, block: [], raw: { blocks: [] } };
  readFramesIn(body.subarray(times + 16), inner, /^TIT2/);
  const title = inner.block.find(({ value }) => value);
  raw.chapters.push({ start: body.readUInt32BE(times) / 1000, title });
}

function addFrame(id: string, body: Buffer, tag: Tag): void {
  if (id === 'CHAP') addChapter(body, tag);
  else if (id === 'RVA2' || id === 'XRVA') addVolumeAdjustment(body, tag.raw);
  else if (id.startsWith('UFI')) {
    const [owner, value] = body.toString('latin1').split('\0');
    if (value) tag.block.push({ id: `UFID:${owner}`, value });
  } else if (id === 'TXXX' || id === 'TXX') {
    const { value, isLegacy } = textOf(id, body);
    const end = value.indexOf('\0');
    const name = `TXXX:${value.slice(0, end)}`;
    if (end > 0) addValues(tag.block, { id: name, value: value.slice(end + 1), isLegacy });
  } else addValues(tag.block, textOf(id.length === 4 ? id.replace(/[ \0]$/, '') : id, body));
}

/** Undoes what a frame's flags declare. Returns undefined if it is encrypted or damaged. */
function unpack(stored: Buffer, flags: number, tag: Tag): Buffer | undefined {
  const isV4 = tag.version === 4;
  const body = isV4 && (tag.isUnsynchronised || flags & 2) ? resynchronise(stored) : stored;
  if (flags === 0) return body;
  const [grouped, compressed, encrypted, sized] = isV4 ? [0x40, 8, 4, 1] : [0x20, 0x80, 0x40, 0x80];
  if (flags & encrypted) return undefined;
  const data = body.subarray((flags & grouped ? 1 : 0) + (flags & sized ? 4 : 0));
  try {
    return flags & compressed ? inflateSync(data, { maxOutputLength: MAX_FRAME_BYTES }) : data;
  } catch {
    return undefined;
  }
}

/** Version 2.4 has 7 bits in each byte of a size, but old releases of iTunes wrote 8. */
function* v4FrameBytes(header: Buffer, body: number, end: number): Reading<number> {
  const [plain, safe] = [header.readUInt32BE(4), syncsafe(header, 4)];
  if (plain & 0x80808080) return plain;
  if (plain === safe || body + plain > end) return safe;
  const next = (yield [body + safe, 4]).toString('latin1');
  return next === '\0\0\0\0' || FRAME_ID.test(next) ? safe : plain;
}

function* readFrames(start: number, end: number, tag: Tag, wanted: RegExp): Reading<void> {
  const { version } = tag;
  const headerBytes = version === 2 ? 6 : 10;
  for (let at = start, count = 0; at + headerBytes <= end && count < MAX_TAGS; count++) {
    const header = yield [at, headerBytes];
    if (header.length < headerBytes || header[0] === 0) return;
    const id = header.toString('latin1', 0, version === 2 ? 3 : 4);
    if (!FRAME_ID.test(id)) return;
    at += headerBytes;
    let size = version === 2 ? header.readUIntBE(3, 3) : header.readUInt32BE(4);
    if (version === 4 && size > 127) size = yield* v4FrameBytes(header, at, end);
    if (wanted.test(id) && tag.block.length < MAX_TAGS) {
      const stored = yield [at, Math.min(size, end - at, MAX_FRAME_BYTES)];
      const body = unpack(stored, version === 2 ? 0 : header[9], tag);
      if (body?.length) addFrame(id, body, tag);
    }
    at += size;
  }
}

function readFramesIn(bytes: Buffer, tag: Tag, wanted: RegExp): void {
  const reading = readFrames(0, bytes.length, tag, wanted);
  for (let step = reading.next(); !step.done; ) {
    const [position, length] = step.value;
    step = reading.next(bytes.subarray(position, position + length));
  }
}

function extendedHeaderBytes(first: Buffer, version: number): number {
  if (first.length < 4) return 0;
  return version === 4 ? syncsafe(first, 0) : 4 + first.readUInt32BE(0);
}

/** Adds the ID3v2 tag at `start` to `raw`, passing over its pictures. Returns where the tag ends. */
export function* readId3v2(start: number, raw: RawTags): Reading<number> {
  const header = yield [start, HEADER_BYTES];
  const length = id3v2Bytes(header);
  if (length === 0) return start;
  const [version, flags, first] = [header[3], header[5], start + HEADER_BYTES];
  const isUnsynchronised = Boolean(flags & UNSYNCHRONISED);
  const tag: Tag = { version, isUnsynchronised, block: [], raw };
  raw.blocks.push(tag.block);
  const skipped = flags & EXTENDED_HEADER ? extendedHeaderBytes(yield [first, 4], version) : 0;
  if (isUnsynchronised && version < 4) {
    const frames = resynchronise(yield [first, length - HEADER_BYTES]);
    readFramesIn(frames.subarray(skipped), tag, WANTED);
  } else yield* readFrames(first + skipped, start + length, tag, WANTED);
  return start + length;
}
