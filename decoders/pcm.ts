import { type DecoderInstance, defineDecoder, type Source } from 'chainplay/plugin';
import { aiff } from './pcm/aiff.js';
import { ENCODINGS } from './pcm/encodings.js';
import type { Container, Layout } from './pcm/layout.js';
import { wav } from './pcm/wav.js';
import { Cursor } from './source/cursor.js';
import { inStandardLayout } from './source/speakers.js';

const BUFFER_BYTES = 256 * 1024;
const MAX_CHANNELS = 64;
const MAX_SAMPLE_RATE = 3_072_000;

function containerOf(source: Source): Container | undefined {
  const head = Buffer.from(source.head);
  return [wav, aiff].find((container) => container.accepts(head));
}

function check({ sampleRate, channels }: Layout['format']): void {
  if (!(channels >= 1 && channels <= MAX_CHANNELS)) {
    throw new Error(`its header gives ${channels} channels; 1 to ${MAX_CHANNELS} are allowed`);
  }
  if (!(sampleRate >= 1 && sampleRate <= MAX_SAMPLE_RATE)) {
    throw new Error(`its header gives ${sampleRate} Hz; 1 to ${MAX_SAMPLE_RATE} are allowed`);
  }
}

function stream(source: Source, cursor: Cursor, layout: Layout, start: number): DecoderInstance {
  const { format, dataStart, dataBytes } = layout;
  const encoding = ENCODINGS[layout.encoding];
  const frameBytes = encoding.bytes * format.channels;
  const declaredFrames = Math.floor(dataBytes / frameBytes);
  const storedFrames = Math.floor(Math.max(0, (source.size ?? Infinity) - dataStart) / frameBytes);
  const frames = Math.min(declaredFrames, storedFrames);
  const dataEnd = dataStart + declaredFrames * frameBytes;
  const bytes = new Uint8Array(BUFFER_BYTES);
  const view = new DataView(bytes.buffer);
  let from = 0;
  let to = 0;
  let position = dataStart + Math.round(start * format.sampleRate) * frameBytes;

  function take(into: Float32Array[]): number {
    const count = Math.min(into[0].length, Math.floor((to - from) / frameBytes));
    for (let channel = 0; channel < format.channels; channel++) {
      encoding.convert(view, from + channel * encoding.bytes, frameBytes, into[channel], count);
    }
    from += count * frameBytes;
    return count;
  }

  async function refill(into: Float32Array[]): Promise<number> {
    bytes.copyWithin(0, from, to);
    to -= from;
    from = 0;
    while (to < frameBytes && position < dataEnd) {
      const room = bytes.subarray(to, Math.min(BUFFER_BYTES, to + dataEnd - position));
      const count = await cursor.read(room, position);
      if (count === 0) return endOfSource();
      to += count;
      position += count;
    }
    return take(into);
  }

  function endOfSource(): 0 {
    if (dataBytes === Infinity) return 0;
    const reached = Math.min(storedFrames, (position - dataStart) / frameBytes);
    const seconds = (count: number): string => (count / format.sampleRate).toFixed(2);
    throw new Error(
      `it is truncated: the audio ends at ${seconds(reached)} s of ${seconds(declaredFrames)} s`,
    );
  }

  return {
    format,
    duration: frames === Infinity ? undefined : frames / format.sampleRate,
    codec: 'pcm',
    bits: layout.bits,
    isFloat: layout.encoding.startsWith('f') || undefined,
    read: (into) => (to - from >= frameBytes ? take(into) : refill(into)),
    uninit: () => cursor.close(),
  };
}

export default defineDecoder({
  kind: 'decoder',
  name: 'pcm',
  description: 'Uncompressed WAV and AIFF, with no ffmpeg',
  probe: (source) => (containerOf(source) ? 0.9 : 0),
  async init({ source, startSeconds }) {
    const container = containerOf(source);
    if (!container) throw new Error('it is not an uncompressed WAV or AIFF file');
    const cursor = new Cursor(source);
    const layout = await container.readLayout(cursor);
    check(layout.format);
    return inStandardLayout(stream(source, cursor, layout, startSeconds), layout.channelMask);
  },
});
