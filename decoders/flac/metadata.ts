import type { Format } from 'chainplay/plugin';
import { ID3_HEADER_BYTES, leadingId3Bytes } from '../source/id3.js';
import type { Input } from './input.js';

/** The limit on the number of ID3 tags and metadata blocks together. */
const MAX_PARTS = 65_536;
const STREAM_INFO_BYTES = 34;
const SEEK_TABLE = 3;
const COMMENTS = 4;
const CHANNEL_MASK = /WAVEFORMATEXTENSIBLE_CHANNEL_MASK=/i;
const FORBIDDEN_TYPE = 127;
const POINT_BYTES = 18;

/** A byte position in the source, and the frame of audio that starts there. */
export interface Point {
  readonly position: number;
  readonly frame: number;
}

export interface StreamInfo {
  readonly format: Format;
  readonly bits: number;
  /** The track's length, or undefined when the encoder did not know it. */
  readonly frames?: number;
  readonly hasOneBlockSize: boolean;
}

export interface Metadata extends StreamInfo {
  /** The seek table's points on either side of the time asked for. They may be wrong. */
  readonly before?: Point;
  readonly after?: Point;
  /** The speakers of the channels, if a comment names them. */
  readonly channelMask?: number;
}

export const isMarker = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 4) === 'fLaC';

async function take(input: Input, length: number): Promise<Buffer> {
  const bytes = await input.peek(length);
  if (bytes.length < length)
    throw new Error('it is truncated or damaged: it ends before any audio');
  input.from += length;
  return bytes;
}

function streamInfo(bytes: Buffer): StreamInfo {
  const packed = bytes.readUInt32BE(10);
  const format = { sampleRate: packed >>> 12, channels: ((packed >> 9) & 7) + 1 };
  if (format.sampleRate === 0) throw new Error('it is damaged: its header gives 0 Hz');
  return {
    format,
    bits: ((packed >> 4) & 31) + 1,
    frames: bytes.readUIntBE(13, 5) % 2 ** 36 || undefined,
    hasOneBlockSize: bytes.readUInt16BE(0) === bytes.readUInt16BE(2),
  };
}

/** The points around `target`, with positions counted from the first block of audio. */
function pointsAround(table: Buffer, target: number): (Point | undefined)[] {
  const numberAt = (at: number): number =>
    table.readUInt32BE(at) * 2 ** 32 + table.readUInt32BE(at + 4);
  let before: Point | undefined;
  for (let at = 0; at + POINT_BYTES <= table.length; at += POINT_BYTES) {
    const point = { frame: numberAt(at), position: numberAt(at + 8) };
    const isPlaceholder = point.frame >= 2 ** 36;
    if (point.frame > target) return [before, isPlaceholder ? undefined : point];
    before = point;
  }
  return [before];
}

function channelMaskIn(comments: Buffer): number | undefined {
  const match = CHANNEL_MASK.exec(comments.toString('latin1'));
  if (!match || match.index < 4) return undefined;
  const end = match.index + comments.readUInt32LE(match.index - 4);
  return Number(comments.toString('latin1', match.index + match[0].length, end));
}

/** Reads the metadata, skipping pictures, and leaves `input` at the start of the audio. */
export async function readMetadata(input: Input, startSeconds: number): Promise<Metadata> {
  let parts = 0;
  for (; parts < MAX_PARTS; parts++) {
    const tagBytes = leadingId3Bytes(await input.peek(ID3_HEADER_BYTES));
    if (tagBytes === 0) break;
    input.moveTo(input.position + tagBytes);
  }
  if (!isMarker(await take(input, 4))) throw new Error('it is not a FLAC file');
  let info: StreamInfo | undefined;
  let channelMask: number | undefined;
  let points: (Point | undefined)[] = [];
  for (let isLast = false; !isLast; parts++) {
    const header = (await take(input, 4)).readUInt32BE();
    const type = (header >> 24) & 127;
    const length = header & 0xffffff;
    const end = input.position + length;
    isLast = header >= 2 ** 31;
    if (type === FORBIDDEN_TYPE || parts >= MAX_PARTS) {
      throw new Error('it is damaged: its metadata cannot be read');
    }
    if (type === 0 && length >= STREAM_INFO_BYTES) {
      info ??= streamInfo(await take(input, STREAM_INFO_BYTES));
    } else if (type === SEEK_TABLE && info && startSeconds > 0) {
      points = pointsAround(await take(input, length), startSeconds * info.format.sampleRate);
    } else if (type === COMMENTS && info && info.format.channels > 2) {
      channelMask = channelMaskIn(await take(input, length));
    }
    input.moveTo(end);
  }
  if (!info) throw new Error('it is damaged: it has no STREAMINFO block');
  const [before, after] = points.map(
    (point) => point && { ...point, position: point.position + input.position },
  );
  return { ...info, before, after, channelMask };
}
