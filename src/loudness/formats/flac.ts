import { ByteVector, FlacBlock, FlacBlockType } from 'node-taglib-sharp';
import type { GainFields } from '../gain-fields.js';
import { type Edit, readPart, type TaggedFile } from './edit.js';
import { withComments } from './vorbis-comments.js';

const LAST_BLOCK = 0x80;
const MAX_BLOCK_BYTES = 2 ** 24 - 1;
/** An empty vendor, and no comments. */
const NO_COMMENTS = Buffer.alloc(8);

function commentBlock(old: Buffer, fields: GainFields, isLast: boolean): Buffer {
  const body = withComments(old, 0, fields);
  if (body.length > MAX_BLOCK_BYTES) throw new Error('its comments have no room for more');
  const block = FlacBlock.fromData(FlacBlockType.XiphComment, ByteVector.fromByteArray(body));
  return Buffer.from(block.render(isLast).toByteArray());
}

/** Edits the FLAC stream at `start`. A seek table counts from the first frame, so it stays right. */
export async function editFlac(
  file: TaggedFile,
  start: number,
  fields: GainFields,
): Promise<Edit[]> {
  for (let at = start + 4; ; ) {
    const header = await readPart(file, at, 4, 'metadata');
    const [type, isLast] = [header[0] & ~LAST_BLOCK, header[0] >= LAST_BLOCK];
    const end = at + 4 + header.readUIntBE(1, 3);
    if (type === FlacBlockType.XiphComment) {
      const old = await readPart(file, at + 4, end - at - 4, 'metadata');
      return [{ start: at, end, bytes: commentBlock(old, fields, isLast) }];
    }
    if (isLast) {
      return [
        { start: at, end: at + 1, bytes: Buffer.of(type) },
        { start: end, end, bytes: commentBlock(NO_COMMENTS, fields, true) },
      ];
    }
    at = end;
  }
}
