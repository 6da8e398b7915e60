import { id3TagBytes } from '../source/id3.js';
import type { Bytes } from './bytes.js';

const MAX_TAGS = 16;

/** Returns the length of the leading ID3v2 tags. A large tag makes ffmpeg's probing fail. */
export async function leadingTagBytes(bytes: Bytes): Promise<number> {
  let start = 0;
  for (let count = 0; count < MAX_TAGS; count++) {
    const header = await bytes.peek(start, 10);
    if (header.length < 10 || header.toString('latin1', 0, 3) !== 'ID3' || header[3] > 4) break;
    const end = start + id3TagBytes(header);
    if ((await bytes.peek(end, 1)).length === 0) break;
    start = end;
  }
  return start;
}

/** Returns where the trailing tags begin. ffmpeg would mistake them for damaged audio. */
export async function endOfAudio(bytes: Bytes, start: number, size: number): Promise<number> {
  let end = size;
  for (let count = 0; count < MAX_TAGS && end - 128 > start; count++) {
    const length = trailingTagBytes(await bytes.peek(end - 128, 128));
    if (length === 0 || end - length <= start) break;
    end -= length;
  }
  return end;
}

function trailingTagBytes(tail: Buffer): number {
  const text = tail.toString('latin1');
  if (text.startsWith('APETAGEX', 96)) {
    const hasHeader = tail[119] & 0x80;
    return tail.readUInt32LE(108) + (hasHeader ? 32 : 0);
  }
  if (text.startsWith('3DI\x04', 118)) return id3TagBytes(tail.subarray(118));
  const lyrics = /(\d{6})LYRICS200$/.exec(text);
  if (lyrics) return Number(lyrics[1]) + lyrics[0].length;
  return text.startsWith('TAG') ? 128 : 0;
}
