import type { DecoderContext, DecoderInstance } from 'chainplay/plugin';
import type { Bytes } from './bytes.js';
import { BuildFault } from './faults.js';

export interface Track extends DecoderInstance {
  /** The speakers of the channels, as a WAV file gives them. */
  readonly channelMask?: number;
}

/**
 * Opens a track with the preferred ffmpeg. If that build crashes or does not run, the next one
 * continues from the same frame, provided that the source can be read again.
 */
export async function openWithFallback(
  context: DecoderContext,
  bytes: Bytes,
  open: (context: DecoderContext) => Promise<Track>,
): Promise<Track> {
  const { host, source } = context;
  const failed: string[] = [];
  let program = await host.ffmpeg();
  let isClosed = false;

  /** Moves to the next build, or throws `error` if that cannot help. */
  async function changeBuild(error: unknown): Promise<void> {
    if (!(error instanceof BuildFault) || !(await bytes.canReread())) throw error;
    failed.push(program);
    const next = await host.ffmpeg({ except: failed }).catch(() => program);
    if (failed.includes(next)) throw error;
    host.log.warn(`${source.name}: ${error.message}; trying ${next} in place of ${program}`);
    program = next;
  }

  async function openAt(startSeconds: number): Promise<Track> {
    for (;;) {
      try {
        const ffmpeg = async (): Promise<string> => program;
        return await open({ ...context, startSeconds, host: { ...host, ffmpeg } });
      } catch (error) {
        await changeBuild(error);
      }
    }
  }

  let track = await openAt(context.startSeconds);
  const { format, duration, codec, bits, channelMask } = track;
  let frame = Math.round(context.startSeconds * format.sampleRate);

  function advance(count: number): number {
    frame += count;
    return count;
  }

  async function resume(error: unknown, into: Float32Array[]): Promise<number> {
    if (!(error instanceof BuildFault)) throw error;
    await track.uninit?.();
    await changeBuild(error);
    if (isClosed) return 0;
    track = await openAt(frame / format.sampleRate);
    const { sampleRate, channels } = track.format;
    if (!isClosed && sampleRate === format.sampleRate && channels === format.channels) {
      return read(into);
    }
    await track.uninit?.();
    if (isClosed) return 0;
    throw error;
  }

  function read(into: Float32Array[]): number | Promise<number> {
    const count = track.read(into);
    if (typeof count === 'number') return advance(count);
    return count.then(advance, (error) => resume(error, into));
  }

  return {
    format,
    duration,
    codec,
    bits,
    channelMask,
    get title(): string | undefined {
      return track.title;
    },
    read,
    uninit() {
      isClosed = true;
      return track.uninit?.();
    },
  };
}
