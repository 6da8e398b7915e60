// A format's editor returns the byte ranges to replace, and copies every tag that it does not own.
// node-taglib-sharp encodes the new tags, but its `save` is not used: that renders all tags anew,
// which drops TMCL frames and whatever follows a frame it cannot parse, and spoils text in Vorbis
// comments that is not UTF-8.

/** More than this in one tag or header is taken for damage. */
const MAX_READ_BYTES = 256 * 2 ** 20;

export interface Edit {
  start: number;
  end: number;
  bytes: Buffer;
}

export interface TaggedFile {
  readonly size: number;
  /** Reads `length` bytes, or fewer at the end of the file. */
  read(position: number, length: number): Promise<Buffer>;
}

export const damaged = (part: string): Error => new Error(`its ${part} is damaged`);

/** Reads a whole `part` of the file, such as "ID3 tag", or throws that it is damaged. */
export function readPart(
  file: TaggedFile,
  start: number,
  length: number,
  part: string,
): Promise<Buffer> {
  const fits = start >= 0 && length >= 0 && start + length <= file.size;
  if (!fits || length > MAX_READ_BYTES) throw damaged(part);
  return file.read(start, length);
}

export function uint32(value: number, order: 'LE' | 'BE'): Buffer {
  const bytes = Buffer.alloc(4);
  bytes[`writeUInt32${order}`](value);
  return bytes;
}
