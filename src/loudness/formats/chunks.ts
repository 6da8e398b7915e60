import type { GainFields } from '../gain-fields.js';
import { damaged, type Edit, readPart, type TaggedFile, uint32 } from './edit.js';
import { withId3Fields } from './id3v2.js';

/** Edits or adds the ID3 chunk of a WAV file (little-endian) or an AIFF file (big-endian). */
export async function editChunks(
  file: TaggedFile,
  order: 'LE' | 'BE',
  fields: GainFields,
): Promise<Edit[]> {
  const sizeOf = (header: Buffer): number => header[`readUInt32${order}`](4);
  const formEnd = 8 + sizeOf(await file.read(0, 8));
  if (formEnd > file.size + 1) throw damaged('list of chunks');
  let [id, start, end] = [order === 'LE' ? 'id3 ' : 'ID3 ', 12, 12];
  let old: Buffer | undefined;
  while (!old && end < formEnd) {
    const header = await readPart(file, end, 8, 'list of chunks');
    const [name, size] = [header.toString('latin1', 0, 4), sizeOf(header)];
    if (end + 8 + size > formEnd) throw damaged('list of chunks');
    [start, end] = [end, end + 8 + size + (size % 2)];
    if (name.toLowerCase() === 'id3 ')
      [id, old] = [name, await readPart(file, start + 8, size, 'ID3 tag')];
  }
  if (!old) start = end;
  // Many writers leave out the byte that pads a last chunk of odd length.
  const pad = Buffer.alloc(Math.max(0, start - file.size));
  const tag = withId3Fields(old, fields);
  const parts = [
    pad,
    Buffer.from(id),
    uint32(tag.length, order),
    tag,
    Buffer.alloc(tag.length % 2),
  ];
  const bytes = Buffer.concat(parts);
  [start, end] = [Math.min(start, file.size), Math.min(end, file.size)];
  const size = start + bytes.length + Math.max(0, Math.min(formEnd, file.size) - end) - 8;
  if (size >= 2 ** 32) throw new Error('it has no room for tags');
  return [
    { start: 4, end: 8, bytes: uint32(size, order) },
    { start, end, bytes },
  ];
}
