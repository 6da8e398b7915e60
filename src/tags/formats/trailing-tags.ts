import { MAX_TAGS, MAX_VALUE_BYTES, type RawTag } from '../raw-tags.js';
import type { Reading } from './reading.js';
import { addValues, legacyTag, untilZero, utf8Tag } from './text.js';

const ID3V1_BYTES = 128;
const APE_FOOTER_BYTES = 32;
const APE_HAS_HEADER = 0x80;
const APE_NOT_TEXT = 6;
const MAX_APE_KEY_BYTES = 256;
const NO_GENRE = 255;

export interface TrailingTags {
  ape: RawTag[];
  id3v1: RawTag[];
  /** Where the first of the tags starts. */
  endOfAudio: number;
}

function parseId3v1(bytes: Buffer): RawTag[] {
  const field = (id: string, start: number, length: number): RawTag =>
    untilZero(legacyTag(id, bytes, start, start + length));
  const block = [
    field('TITLE', 3, 30),
    field('ARTIST', 33, 30),
    field('ALBUM', 63, 30),
    field('YEAR', 93, 4),
  ];
  if (bytes[125] === 0) block.push({ id: 'TRACK', value: String(bytes[126]) });
  // Genre 0 is Blues, but a tag of nothing but zeros means no genre.
  const hasGenre = bytes[127] !== NO_GENRE && (bytes[127] > 0 || bytes[3] > 0);
  if (hasGenre) block.push({ id: 'TCON', value: String(bytes[127]) });
  return block;
}

function* readApeItems(start: number, end: number): Reading<RawTag[]> {
  const block: RawTag[] = [];
  for (let at = start, count = 0; at + 10 < end && count + block.length < MAX_TAGS; count++) {
    const head = yield [at, Math.min(end - at, 8 + MAX_APE_KEY_BYTES)];
    const keyEnd = head.indexOf(0, 8);
    if (keyEnd < 0) break;
    const size = head.readUInt32LE(0);
    at += keyEnd + 1;
    if (!(head[4] & APE_NOT_TEXT)) {
      const value = yield [at, Math.min(size, end - at, MAX_VALUE_BYTES)];
      addValues(block, utf8Tag(head.toString('latin1', 8, keyEnd), value));
    }
    at += size;
  }
  return block;
}

/** Reads the APE and ID3v1 tags at a file's end, in either order and around a Lyrics3 block. */
export function* readTrailingTags(size: number): Reading<TrailingTags> {
  const found: TrailingTags = { ape: [], id3v1: [], endOfAudio: size };
  for (let count = 0; count < 4 && found.endOfAudio >= ID3V1_BYTES; count++) {
    const end = found.endOfAudio;
    // The first read also fetches the bytes before an ID3v1 tag, which are looked at next.
    const wanted = Math.min(end, count === 0 ? 2 * ID3V1_BYTES : ID3V1_BYTES);
    const tail = (yield [end - wanted, wanted]).subarray(-ID3V1_BYTES);
    if (tail.length < ID3V1_BYTES) break;
    const text = tail.toString('latin1');
    let length = 0;
    if (text.startsWith('APETAGEX', ID3V1_BYTES - APE_FOOTER_BYTES)) {
      length = tail.readUInt32LE(108);
      if (length <= end && found.ape.length === 0)
        found.ape = yield* readApeItems(end - length, end - APE_FOOTER_BYTES);
      if (tail[119] & APE_HAS_HEADER) length += APE_FOOTER_BYTES;
    } else if (text.endsWith('LYRICS200')) length = Number(text.slice(-15, -9)) + 15;
    else if (text.startsWith('TAG')) {
      if (found.id3v1.length === 0) found.id3v1 = parseId3v1(tail);
      length = ID3V1_BYTES;
    }
    if (!(length > 0 && length <= end)) break;
    found.endOfAudio -= length;
  }
  return found;
}
