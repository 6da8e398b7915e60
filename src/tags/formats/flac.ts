import type { RawTags } from '../raw-tags.js';
import type { AudioFormat } from '../tags.js';
import type { Reading } from './reading.js';
import { parseVorbisComments } from './vorbis-comments.js';

const STREAMINFO = 0;
const VORBIS_COMMENT = 4;
const CUESHEET = 5;
const LAST_BLOCK = 0x80;
const MAX_BLOCKS = 1024;

/** Reads the format from the start of a STREAMINFO block. */
export const flacFormat = (info: Buffer): AudioFormat => ({
  sampleRate: info.readUIntBE(10, 3) >> 4,
  channels: ((info[12] >> 1) & 7) + 1,
  bits: ((info.readUInt16BE(12) >> 4) & 31) + 1,
});

function addStreamInfo(info: Buffer, raw: RawTags): void {
  if (info.length < 18) return;
  raw.format ??= flacFormat(info);
  raw.duration ??= ((info[13] & 15) * 2 ** 32 + info.readUInt32BE(14)) / raw.format.sampleRate;
}

/** Reads the metadata blocks of the FLAC stream at `start`, passing over its pictures. */
export function* readFlac(start: number, raw: RawTags): Reading<void> {
  for (let at = start + 4, count = 0; count < MAX_BLOCKS; count++) {
    const header = yield [at, 4];
    if (header.length < 4) return;
    const [type, size] = [header[0] & ~LAST_BLOCK, header.readUIntBE(1, 3)];
    if (type === STREAMINFO) addStreamInfo(yield [at + 4, 18], raw);
    else if (type === CUESHEET) raw.hasCueSheet = true;
    // The format's own comments count for more than an ID3 tag in front of them.
    else if (type === VORBIS_COMMENT)
      raw.blocks.unshift(parseVorbisComments(yield [at + 4, size], 0));
    if (header[0] & LAST_BLOCK) return;
    at += 4 + size;
  }
}
