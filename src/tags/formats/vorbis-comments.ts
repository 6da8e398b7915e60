import { MAX_TAGS, type RawTag } from '../raw-tags.js';
import { utf8Tag } from './text.js';

const EQUALS = 0x3d;

/** Parses the Vorbis comments that start at `start`, as far as they are whole. */
export function parseVorbisComments(bytes: Buffer, start: number): RawTag[] {
  const block: RawTag[] = [];
  if (start + 4 > bytes.length) return block;
  // The vendor's name comes first, and then the count.
  let at = start + 4 + bytes.readUInt32LE(start) + 4;
  let left = at > bytes.length ? 0 : Math.min(bytes.readUInt32LE(at - 4), MAX_TAGS);
  for (; left > 0 && at + 4 <= bytes.length; left--) {
    const from = at + 4;
    at = from + bytes.readUInt32LE(at);
    if (at > bytes.length) break;
    let equals = from;
    while (equals < at && bytes[equals] !== EQUALS) equals++;
    if (equals < at)
      block.push(utf8Tag(bytes.toString('latin1', from, equals), bytes, equals + 1, at));
  }
  return block;
}
