import { defineDecoder, type Source } from 'chainplay/plugin';
import { ID3_HEADER_BYTES, id3Bytes, isMarker } from './flac/metadata.js';

function probe({ head, name, seekable }: Source): number {
  const bytes = Buffer.from(head.buffer, head.byteOffset, head.length);
  let at = 0;
  while (at + ID3_HEADER_BYTES <= bytes.length) {
    const tagBytes = id3Bytes(bytes.subarray(at));
    if (tagBytes === 0) return isMarker(bytes.subarray(at)) ? 0.9 : 0;
    at += tagBytes;
  }
  if (at === 0) return 0;
  // A long tag hides the format, which is most often MP3. The name says who should look first.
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
