import type { Format } from 'chainplay/plugin';
import type { Cursor } from '../source/cursor.js';
import type { EncodingName } from './encodings.js';

/** How the samples are stored. */
export interface Samples {
  readonly format: Format;
  readonly encoding: EncodingName;
  readonly bits: number;
  /** The speakers of the channels, if the file names them. */
  readonly channelMask?: number;
}

/** How and where the samples are stored. */
export interface Layout extends Samples {
  readonly dataStart: number;
  /** The size of the audio, or `Infinity` if the writer did not know it and it runs to the end. */
  readonly dataBytes: number;
}

export interface Container {
  /** Returns whether `head` starts this container and shows no sign of compression. */
  accepts(head: Buffer): boolean;
  readLayout(cursor: Cursor): Promise<Layout>;
}

const FIRST_CHUNK = 12;
const MAX_CHUNKS = 4096;

interface Chunk {
  readonly id: string;
  readonly start: number;
  readonly size: number;
}

type ByteOrder = 'LE' | 'BE';

function chunkFrom(header: Buffer, position: number, order: ByteOrder): Chunk {
  const size = header[`readUInt32${order}`](4);
  return { id: header.toString('latin1', 0, 4), start: position + 8, size };
}

/** The body of the chunk `id`, when all of it is inside `head`. */
export function chunkInHead(head: Buffer, id: string, order: ByteOrder): Buffer | undefined {
  for (let at = FIRST_CHUNK; at + 8 <= head.length; ) {
    const chunk = chunkFrom(head.subarray(at), at, order);
    const end = chunk.start + chunk.size;
    if (chunk.id === id && end <= head.length) return head.subarray(chunk.start, end);
    at = end + (chunk.size % 2);
  }
  return undefined;
}

/** Yields the chunks of a RIFF or IFF file. Throws when asked for one past the last. */
export async function* chunks(cursor: Cursor, order: ByteOrder): AsyncGenerator<Chunk> {
  let at = FIRST_CHUNK;
  let padded = false;
  for (let count = 0; count < MAX_CHUNKS; count++) {
    let header = await cursor.header(at, 8);
    // An odd chunk is followed by a pad byte, which some writers leave out.
    if (padded && !/^[A-Za-z][\w ]{3}/.test(header.toString('latin1'))) {
      header = Buffer.concat([header.subarray(1), await cursor.header(at + 8, 1)]);
      at++;
    }
    const chunk = chunkFrom(header, at, order);
    yield chunk;
    at = chunk.start + chunk.size;
    padded = chunk.size % 2 === 1;
  }
}

/** The length of the audio, given a 32-bit size that may be a placeholder or have wrapped. */
export function trueSize(declared: number, dataStart: number, sourceSize?: number): number {
  const stored = sourceSize === undefined ? undefined : sourceSize - dataStart;
  // Writers that cannot seek back put 0, or a size at or just under 2 or 4 GiB.
  const nearLimit = declared >= 0xffff0000 || (declared >= 0x7effff00 && declared <= 0x80000000);
  if (
    declared === 0 ||
    (nearLimit && (stored === undefined || Math.abs(stored - declared) > 2 ** 24))
  ) {
    return Infinity;
  }
  return declared + Math.max(0, Math.floor(((stored ?? 0) - declared) / 2 ** 32)) * 2 ** 32;
}
