import { defineDecoder, type Source } from 'chainplay/plugin';
import { isMarker } from './flac/metadata.js';
import { ID3_HEADER_BYTES, leadingId3Bytes } from './source/id3.js';

function probe({ head, name, seekable }: Source): number {
  const bytes = Buffer.from(head.buffer, head.byteOffset, head.length);
  let at = 0;
  while (at + ID3_HEADER_BYTES <= bytes.length) {
    const tagBytes = leadingId3Bytes(bytes.subarray(at));
    if (tagBytes === 0) return isMarker(bytes.subarray(at)) ? 0.9 : 0;
    at += tagBytes;
  }
  if (at === 0) return 0;
  // A long ID3 tag hides the format, which is usually MP3, so the extension decides the rating.
  if (/\.flac($|\?)/i.test(name)) return 0.5;
  return seekable ? 0.05 : 0;
}

export default defineDecoder({
  kind: 'decoder',
  name: 'flac',
  description: 'FLAC, with no ffmpeg',
  probe,
  async init({ source, startSeconds }) {
    const { openTrack } = await import('./flac/track.js');
    return openTrack(source, startSeconds);
  },
});
