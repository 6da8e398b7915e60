import { type Bytes, MAX_KEPT_BYTES } from './bytes.js';

const MAX_BOXES = 1024;
const MAX_TABLE_BYTES = 2 ** 20;
/** An iTunSMPB tag that leaves more than this unplayed was copied from another file. */
const MAX_PADDING_FRAMES = 8192;

/** The extent of a box's body. */
interface Box {
  readonly start: number;
  readonly end: number;
}

async function* children(
  bytes: Bytes,
  parent: Box | undefined,
  type: string,
): AsyncGenerator<Box, void> {
  if (!parent) return;
  for (let at = parent.start, count = 0; at + 8 <= parent.end && count < MAX_BOXES; count++) {
    const header = await bytes.peek(at, 16);
    if (header.length < 16) return;
    const long = header.readUInt32BE(0) === 1;
    const size = long ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE(0);
    if (size < 8) return;
    const box: Box = { start: at + (long ? 16 : 8), end: at + size };
    if (header.toString('latin1', 4, 8) === type) yield box;
    at = box.end;
  }
}

async function find(bytes: Bytes, parent: Box | undefined, path: string): Promise<Box | undefined> {
  let box = parent;
  for (const type of path.split('/')) {
    box = (await children(bytes, box, type).next()).value ?? undefined;
  }
  return box;
}

/** Reads a box's body. The result is empty when the box is missing or too large. */
async function body(bytes: Bytes, parent: Box | undefined, path: string): Promise<Buffer> {
  const box = await find(bytes, parent, path);
  if (!box || box.end - box.start > MAX_TABLE_BYTES) return Buffer.alloc(0);
  return bytes.peek(box.start, box.end - box.start);
}

/** The ticks per second in a movie or media header. */
function timescale(header: Buffer): number {
  return header.length < 24 ? 0 : header.readUInt32BE(header[0] === 1 ? 20 : 12);
}

function totalTicks(table: Buffer): number {
  let ticks = 0;
  for (let at = 8; at + 8 <= table.length; at += 8) {
    ticks += table.readUInt32BE(at) * table.readUInt32BE(at + 4);
  }
  return ticks;
}

/** Returns the non-empty edits: `start` is in the track's ticks, and `length` in the movie's. */
function parseEdits(list: Buffer): { length: number; start: number }[] {
  const width = list[0] === 1 ? 8 : 4;
  const read = (at: number): number =>
    width === 8 ? Number(list.readBigInt64BE(at)) : list.readInt32BE(at);
  const edits = [];
  for (let at = 8; at + 2 * width + 4 <= list.length; at += 2 * width + 4) {
    edits.push({ length: width === 8 ? read(at) : read(at) >>> 0, start: read(at + width) });
  }
  return edits.filter((edit) => edit.start >= 0);
}

async function itunesGaps(
  bytes: Bytes,
  movie: Box,
): Promise<{ priming: number; length: number } | undefined> {
  const meta = await find(bytes, movie, 'udta/meta');
  const list = await find(bytes, meta && { start: meta.start + 4, end: meta.end }, 'ilst');
  for await (const item of children(bytes, list, '----')) {
    if ((await body(bytes, item, 'name')).toString('latin1', 4) !== 'iTunSMPB') continue;
    const fields = (await body(bytes, item, 'data')).toString('latin1', 8).trim().split(/\s+/);
    const [, priming, , length] = fields.map((field) => Number.parseInt(field, 16));
    return { priming, length };
  }
  return undefined;
}

async function trackSeconds(bytes: Bytes, movie: Box, track: Box): Promise<number | undefined> {
  const movieScale = timescale(await body(bytes, movie, 'mvhd'));
  const edits = parseEdits(await body(bytes, track, 'edts/elst'));
  const scale = timescale(await body(bytes, track, 'mdia/mdhd'));
  const total = totalTicks(await body(bytes, track, 'mdia/minf/stbl/stts'));
  const fragmented = await find(bytes, movie, 'mvex');
  if (!scale || !movieScale || !total || fragmented || edits.length > 1) return undefined;

  const gaps = await itunesGaps(bytes, movie);
  if (gaps && gaps.length > 0) {
    const padding = total - gaps.priming - gaps.length;
    if (padding >= 0 && padding <= MAX_PADDING_FRAMES) return gaps.length / scale;
  }
  const [edit] = edits;
  const stored = (total - (edit?.start ?? 0)) / scale;
  if (stored <= 0) return undefined;
  // An edit is often rounded to milliseconds; the sample table is exact when the two agree.
  const shortened = edit?.length > 0 && (edit.length + 1) / movieScale <= stored + 1e-9;
  return shortened ? edit.length / movieScale : stored;
}

/** Describes the first audio track. Its duration excludes the encoder's priming and padding. */
export async function readMp4(
  bytes: Bytes,
  start: number,
): Promise<{ isAac: boolean; seconds?: number } | undefined> {
  const file = { start, end: Infinity };
  const movie = await find(bytes, file, 'moov');
  if (!bytes.source.seekable) {
    // The index may follow the audio. ffmpeg then needs a source that can seek or is fully
    // buffered.
    const indexLast = !movie || (await find(bytes, { start, end: movie.start }, 'mdat'));
    if (indexLast && movie) await bytes.peek(Math.min(2 * movie.end, MAX_KEPT_BYTES - 1), 1);
    if (indexLast && bytes.seekableSize === undefined) {
      const limit = `${MAX_KEPT_BYTES / 2 ** 20} MiB`;
      throw new Error(`its index is at its end, its server cannot seek, and it is over ${limit}`);
    }
  }
  if (!movie) throw new Error('it is truncated or damaged: its index is missing');
  for await (const track of children(bytes, movie, 'trak')) {
    const handler = (await body(bytes, track, 'mdia/hdlr')).toString('latin1', 8, 12);
    if (handler !== 'soun') continue;
    const codec = (await body(bytes, track, 'mdia/minf/stbl/stsd')).toString('latin1', 12, 16);
    return { isAac: codec === 'mp4a', seconds: await trackSeconds(bytes, movie, track) };
  }
  return undefined;
}
