import type { RawTags } from '../raw-tags.js';
import type { Reading } from './reading.js';
import { parseVorbisComments } from './vorbis-comments.js';

const STREAMINFO = 0;
const VORBIS_COMMENT = 4;
const CUESHEET = 5;
const LAST_BLOCK = 0x80;
const MOST_BLOCKS = 1024;

function secondsOf(info: Buffer): number | undefined {
  if (info.length < 18) return undefined;
  return ((info[13] & 15) * 2 ** 32 + info.readUInt32BE(14)) / (info.readUIntBE(10, 3) >> 4);
}

/** Reads the metadata blocks of the FLAC stream at `start`, passing over its pictures. */
export function* readFlac(start: number, raw: RawTags): Reading<void> {
  for (let at = start + 4, count = 0; count < MOST_BLOCKS; count++) {
    const header = yield [at, 4];
    if (header.length < 4) return;
    const [type, size] = [header[0] & ~LAST_BLOCK, header.readUIntBE(1, 3)];
    if (type === STREAMINFO) raw.duration ??= secondsOf(yield [at + 4, 18]);
    else if (type === CUESHEET) raw.hasCueSheet = true;
    // The format's own comments count for more than an ID3 tag in front of them.
    else if (type === VORBIS_COMMENT)
      raw.blocks.unshift(parseVorbisComments(yield [at + 4, size], 0));
    if (header[0] & LAST_BLOCK) return;
    at += 4 + size;
  }
}
