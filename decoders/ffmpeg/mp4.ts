import { type Bytes, MAX_KEPT_BYTES } from './bytes.js';

const MAX_BOXES = 1024;
const MAX_TABLE_BYTES = 2 ** 20;
/** An iTunSMPB tag that leaves more than this unplayed was copied from another file. */
const MAX_PADDING_FRAMES = 8192;
/** An edit that skips more than this cuts the audio itself, and not just the encoder's priming. */
const MAX_PRIMING_FRAMES = 4096;
/** In hex: descriptor 3, its length, id and flags; descriptor 4, its length and object type. */
const OBJECT_TYPE = /^03(?:[89a-f].)*[0-7].{5}[01].04(?:[89a-f].)*[0-7].(..)/;
const AAC_OBJECT_TYPES = ['40', '66', '67', '68'];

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

/** `start` is in the track's ticks, or -1 for an empty edit, and `length` is in the movie's. */
function parseEdits(list: Buffer): { length: number; start: number }[] {
  const width = list[0] === 1 ? 8 : 4;
  const read = (at: number): number =>
    width === 8 ? Number(list.readBigInt64BE(at)) : list.readInt32BE(at);
  const edits = [];
  for (let at = 8; at + 2 * width + 4 <= list.length; at += 2 * width + 4) {
    edits.push({ length: width === 8 ? read(at) : read(at) >>> 0, start: read(at + width) });
  }
  return edits;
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

/** Where the audio lies in an MP4 track, without the encoder's priming and padding. */
export interface Mp4Span {
  readonly seconds?: number;
  /** The timestamp, in seconds, that ffmpeg gives the first frame of audio. */
  readonly originSeconds?: number;
  /** True when the edit list ends early through rounding, and ffmpeg can do without its end. */
  readonly editIsShort?: boolean;
}

async function readSpan(bytes: Bytes, movie: Box, track: Box, isAac: boolean): Promise<Mp4Span> {
  const movieScale = timescale(await body(bytes, movie, 'mvhd'));
  const allEdits = parseEdits(await body(bytes, track, 'edts/elst'));
  const edits = allEdits.filter((edit) => edit.start >= 0);
  const scale = timescale(await body(bytes, track, 'mdia/mdhd'));
  const total = totalTicks(await body(bytes, track, 'mdia/minf/stbl/stts'));
  const fragmented = await find(bytes, movie, 'mvex');
  if (!scale || !movieScale || !total || fragmented || edits.length > 1) return {};

  const [edit] = edits;
  const skipped = edit?.start ?? 0;
  function span(seconds: number, priming: number): Mp4Span {
    // An empty edit delays the track, and its timestamps with it.
    if (allEdits.length > edits.length) return { seconds };
    // Without its full handling of edit lists, ffmpeg places only AAC's priming before time 0.
    const canIgnoreEnd = skipped <= (isAac ? MAX_PRIMING_FRAMES : 0);
    return {
      seconds,
      originSeconds: Math.max(0, priming - skipped) / scale,
      editIsShort: canIgnoreEnd && edit !== undefined && edit.length / movieScale < seconds,
    };
  }

  const gaps = await itunesGaps(bytes, movie);
  if (gaps && gaps.length > 0) {
    const padding = total - gaps.priming - gaps.length;
    if (padding >= 0 && padding <= MAX_PADDING_FRAMES)
      return span(gaps.length / scale, gaps.priming);
  }
  const stored = (total - skipped) / scale;
  if (stored <= 0) return {};
  // An edit is often rounded to milliseconds; the sample table is exact when the two agree.
  const shortened = edit?.length > 0 && (edit.length + 1) / movieScale <= stored + 1e-9;
  return span(shortened ? edit.length / movieScale : stored, skipped);
}

/** The sample entry `mp4a` also holds MP3 and others, which its object type tells apart. */
function holdsAac(descriptions: Buffer): boolean {
  if (descriptions.toString('latin1', 12, 16) !== 'mp4a') return false;
  const at = descriptions.indexOf('esds');
  const objectType = OBJECT_TYPE.exec(descriptions.toString('hex', at + 8, at + 24))?.[1];
  return objectType === undefined || AAC_OBJECT_TYPES.includes(objectType);
}

/** Describes the first audio track. Its duration excludes the encoder's priming and padding. */
export async function readMp4(
  bytes: Bytes,
  start: number,
): Promise<(Mp4Span & { isAac: boolean }) | undefined> {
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
    const isAac = holdsAac(await body(bytes, track, 'mdia/minf/stbl/stsd'));
    return { isAac, ...(await readSpan(bytes, movie, track, isAac)) };
  }
  return undefined;
}
