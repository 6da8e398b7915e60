// A decoder, for 16-bit Sun audio. In a plugin folder it needs no flag.
//   chainplay song.au --decoder ./au.ts
import { defineDecoder } from 'chainplay/plugin';

const MAGIC = 0x2e736e64;
const PCM_16 = 3;
const UNKNOWN_SIZE = 0xffffffff;

/** The header is six big-endian words. */
function headerOf(head: Uint8Array): number[] {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  return head.length < 24 ? [] : [0, 4, 8, 12, 16, 20].map((at) => view.getUint32(at));
}

export default defineDecoder({
  kind: 'decoder',
  name: 'au',
  description: 'Sun audio, 16-bit',
  probe({ head }) {
    const [magic, , , encoding] = headerOf(head);
    return magic === MAGIC && encoding === PCM_16 ? 1 : 0;
  },
  init({ source, startSeconds }) {
    const [, start, size, , sampleRate, channels] = headerOf(source.head);
    const frameBytes = 2 * channels;
    const end = size === UNKNOWN_SIZE ? (source.size ?? Infinity) : start + size;
    let position = start + Math.round(startSeconds * sampleRate) * frameBytes;
    return {
      format: { sampleRate, channels },
      duration: (end - start) / frameBytes / sampleRate,
      async read(into) {
        const wanted = Math.min(into[0].length * frameBytes, end - position);
        const bytes = new Uint8Array(Math.max(0, wanted));
        let filled = 0;
        // A source may give less than was asked for, and stop in the middle of a frame.
        while (filled < bytes.length) {
          const count = await source.read(bytes.subarray(filled), position + filled);
          if (count === 0) break;
          filled += count;
        }
        position += filled;
        const view = new DataView(bytes.buffer);
        const frames = Math.floor(filled / frameBytes);
        for (const [c, samples] of into.entries()) {
          for (let i = 0; i < frames; i++)
            samples[i] = view.getInt16(i * frameBytes + 2 * c) / 32768;
        }
        return frames;
      },
    };
  },
});
