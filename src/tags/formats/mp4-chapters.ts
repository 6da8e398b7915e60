import { MAX_CHAPTERS, type RawTag, type RawTags } from '../raw-tags.js';
import type { FileFacts, Reading } from './reading.js';
import { untilZero, utf8Tag, utf16Tag } from './text.js';

const MAX_BOXES = 1024;
const MAX_TABLE_BYTES = 2 ** 20;
const MAX_TITLE_BYTES = 1024;
const NERO_TICKS_PER_SECOND = 1e7;

type Chapters = NonNullable<RawTags['chapters']>;

/** The extent of a box's body. */
interface Box {
  start: number;
  end: number;
}

function* children(parent: Box | undefined, type: string, most = MAX_BOXES): Reading<Box[]> {
  const found: Box[] = [];
  if (!parent) return found;
  for (let at = parent.start, count = 0; at + 8 <= parent.end && count < MAX_BOXES; count++) {
    const header = Buffer.concat([yield [at, 16]], 16);
    const isLong = header.readUInt32BE(0) === 1;
    const size = isLong ? header.readUIntBE(10, 6) : header.readUInt32BE(0);
    if (size < 8) break;
    const box = { start: at + (isLong ? 16 : 8), end: at + size };
    if (header.toString('latin1', 4, 8) === type && found.push(box) >= most) break;
    at = box.end;
  }
  return found;
}

function* find(parent: Box | undefined, path: string): Reading<Box | undefined> {
  let box = parent;
  for (const type of path.split('/')) [box] = yield* children(box, type, 1);
  return box;
}

function* bodyOf(parent: Box | undefined, path: string): Reading<Buffer> {
  const box = yield* find(parent, path);
  return box ? yield [box.start, Math.min(box.end - box.start, MAX_TABLE_BYTES)] : Buffer.alloc(0);
}

/** Reads a box's body as 32-bit numbers. The first holds its version, unless it is a bare list. */
function* wordsOf(parent: Box | undefined, path: string): Reading<number[]> {
  const body = yield* bodyOf(parent, path);
  return Array.from({ length: body.length >> 2 }, (_, index) => body.readUInt32BE(4 * index));
}

/** Returns the field that follows the two dates of a header: a track's id, or a timescale. */
const afterDates = (header: number[]): number => header[header[0] >>> 24 === 1 ? 5 : 3];

/** Returns where each sample of a track starts in the file. */
function* samplePositions(table: Box | undefined): Reading<number[]> {
  const [, fixedSize, , ...sizes] = yield* wordsOf(table, 'stsz');
  const runs = (yield* wordsOf(table, 'stsc')).slice(2);
  const chunks = (yield* wordsOf(table, 'stco')).slice(2);
  const long = (yield* wordsOf(table, 'co64')).slice(2);
  for (let at = 0; at + 1 < long.length; at += 2) chunks.push(long[at] * 2 ** 32 + long[at + 1]);
  const positions: number[] = [];
  let run = 0;
  for (let [index, position] of chunks.entries()) {
    if (runs[run + 3] === index + 1) run += 3;
    for (let left = runs[run + 1]; left > 0 && positions.length < MAX_CHAPTERS; left--) {
      positions.push(position);
      position += fixedSize || sizes[positions.length - 1] || 0;
    }
  }
  return positions;
}

function titleOf(sample: Buffer): RawTag | undefined {
  if (sample.length < 3) return undefined;
  const text = sample.subarray(2, 2 + sample.readUInt16BE(0));
  const isUtf16 = text[0] >= 0xfe && text[1] >= 0xfe;
  return untilZero(isUtf16 ? utf16Tag('TITLE', text, true) : utf8Tag('TITLE', text));
}

/** Reads QuickTime's chapters, which are the samples of a text track. */
function* readTextTrack(track: Box): Reading<Chapters> {
  const ticksPerSecond = afterDates(yield* wordsOf(track, 'mdia/mdhd'));
  const table = yield* find(track, 'mdia/minf/stbl');
  const lengths = (yield* wordsOf(table, 'stts')).slice(2);
  const positions = yield* samplePositions(table);
  const chapters: Chapters = [];
  for (let at = 0, ticks = 0; at + 1 < lengths.length; at += 2) {
    for (let left = lengths[at]; left > 0 && chapters.length < positions.length; left--) {
      const title = titleOf(yield [positions[chapters.length], MAX_TITLE_BYTES]);
      chapters.push({ start: ticks / ticksPerSecond, title });
      ticks += lengths[at + 1];
    }
  }
  return chapters;
}

function parseNeroList(list: Buffer): Chapters {
  const chapters: Chapters = [];
  for (let at = list[0] === 0 ? 5 : 9; at + 9 <= list.length; at += 9 + list[at + 8]) {
    const start = Number(list.readBigUInt64BE(at)) / NERO_TICKS_PER_SECOND;
    chapters.push({ start, title: utf8Tag('TITLE', list, at + 9, at + 9 + list[at + 8]) });
  }
  return chapters;
}

/** Reads an MP4 file's chapters. Nero's list is the second choice, since it holds at most 255. */
export function* readMp4Chapters(start: number, file: FileFacts): Reading<Chapters> {
  if (file.size === undefined) return [];
  const movie = yield* find({ start, end: file.size }, 'moov');
  const tracks = yield* children(movie, 'trak');
  let ids: number[] = [];
  for (const track of tracks) if (ids.length === 0) ids = yield* wordsOf(track, 'tref/chap');
  for (const track of ids.length > 0 ? tracks : []) {
    if (!ids.includes(afterDates(yield* wordsOf(track, 'tkhd')))) continue;
    // A podcast may also have a track of pictures for its chapters.
    if ((yield* bodyOf(track, 'mdia/hdlr')).toString('latin1', 8, 12) === 'vide') continue;
    const chapters = yield* readTextTrack(track);
    if (chapters.length > 0) return chapters;
  }
  return parseNeroList(yield* bodyOf(movie, 'udta/chpl'));
}
