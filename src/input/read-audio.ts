import { setImmediate as nextTurn } from 'node:timers/promises';
import { FrameQueue } from '../dsp/frame-queue.js';
import type { FilterHost } from '../plugin/index.js';
import type { Decoders } from './decoders.js';

const READ_FRAMES = 16_384;

/** Decodes a whole file into memory, for a filter that needs an impulse response or a sample. */
export async function readAudio(
  decoders: Decoders,
  path: string,
  maxFrames: number,
): ReturnType<FilterHost['readAudio']> {
  const track = await decoders.open(path, 0);
  try {
    const { format } = track;
    const expectedFrames = Math.ceil((track.duration ?? 0) * format.sampleRate);
    const tooLong = new Error(`it is longer than ${maxFrames} frames`);
    // The margin allows for a duration that is only an estimate.
    if (expectedFrames > 2 * maxFrames) throw tooLong;
    const audio = new FrameQueue(format.channels, expectedFrames + READ_FRAMES);
    const chunk = Array.from({ length: format.channels }, () => new Float32Array(READ_FRAMES));
    for (let frames = await track.read(chunk); frames > 0; frames = await track.read(chunk)) {
      audio.push(chunk, frames);
      if (audio.length > maxFrames) throw tooLong;
      await nextTurn();
    }
    return { format, samples: audio.channels.map((channel) => channel.subarray(0, audio.length)) };
  } finally {
    await track.close();
  }
}
