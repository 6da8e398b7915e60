import type { GainFields } from '../gain-fields.js';
import { damaged, uint32 } from './edit.js';

const MAX_NAME_BYTES = 64;

/** Returns `bytes` with `fields` in the comments that start at `start`. What follows them stays. */
export function withComments(bytes: Buffer, start: number, fields: GainFields): Buffer {
  let at = start;
  const take = (length: number): Buffer => {
    if (at + length > bytes.length) throw damaged('list of comments');
    at += length;
    return bytes.subarray(at - length, at);
  };
  const takeString = (): Buffer => take(take(4).readUInt32LE());
  takeString();
  const upToVendor = bytes.subarray(0, at);
  const comments: Buffer[] = [];
  for (let left = take(4).readUInt32LE(); left > 0; left--) {
    const comment = takeString();
    const [name] = comment.toString('latin1', 0, MAX_NAME_BYTES).split('=');
    if (!fields.replaces(name)) comments.push(comment);
  }
  for (const field of fields.added) comments.push(Buffer.from(field.join('=')));
  return Buffer.concat([
    upToVendor,
    uint32(comments.length, 'LE'),
    ...comments.flatMap((comment) => [uint32(comment.length, 'LE'), comment]),
    bytes.subarray(at),
  ]);
}
