import { Worker } from 'node:worker_threads';
import type { OpenTrack } from './open-track.js';

const SLOTS = 8;
const SLOT_SAMPLES = 131_072;

export interface ThreadOrder {
  /** A built-in that takes no parameters and needs no host. */
  decoder: string;
  path: string;
  startSeconds: number;
  /** Filled in turn, each once the one before it in its place has been read. */
  slots: Float32Array[][];
}

export interface Filled {
  frames: number;
  isLast?: boolean;
  /** Why the track breaks off after these frames. */
  failure?: string;
}

/**
 * Moves the decoding of `track` to a thread, so that a render filters on one core and decodes on
 * another. The thread is slow to start, and until it has, `track` itself is read.
 */
export function inThread(track: OpenTrack, path: string, startSeconds: number): OpenTrack {
  const { channels } = track.format;
  const slotBytes = 4 * Math.floor(SLOT_SAMPLES / channels);
  const slots = Array.from({ length: SLOTS }, () =>
    Array.from({ length: channels }, () => new Float32Array(new SharedArrayBuffer(slotBytes))),
  );
  const order: ThreadOrder = { decoder: track.decoder, path, startSeconds, slots };
  const thread = new Worker(new URL('./decoding-thread.js', import.meta.url), {
    workerData: order,
    execArgv: [],
    // Left alone, V8 would grow it by 30 MB over a long file.
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });
  const ready: Filled[] = [];
  let [hasStarted, slot, offset] = [false, 0, 0];
  let wake = (): void => {};
  const onFilled = (filled: Filled): void => {
    ready.push(filled);
    wake();
  };
  const end = (failure: string): void => onFilled({ frames: 0, isLast: true, failure });
  thread.on('message', (filled: Filled) => {
    hasStarted = true;
    onFilled(filled);
  });
  thread.on('error', (error) => end(error.message));

  async function read(into: Float32Array[]): Promise<number> {
    if (!hasStarted) {
      const frames = await track.read(into);
      offset += frames;
      return frames;
    }
    for (;;) {
      while (ready.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      const [{ frames, isLast, failure }] = ready;
      const count = Math.min(into[0].length, frames - offset);
      if (count > 0) {
        for (let c = 0; c < channels; c++) {
          into[c].set(slots[slot][c].subarray(offset, offset + count));
        }
        offset += count;
        return count;
      }
      if (failure !== undefined) throw new Error(failure);
      if (isLast) return 0;
      ready.shift();
      offset -= frames;
      slot = (slot + 1) % SLOTS;
      thread.postMessage(undefined);
    }
  }

  async function close(): Promise<void> {
    end('the track was closed');
    await Promise.all([track.close(), thread.terminate()]);
  }

  return { ...track, read, close };
}
