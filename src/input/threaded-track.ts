import { causeOf } from '../system/errors.js';
import { RpcClient } from '../system/rpc-client.js';
import type { DecodingThread } from './decoding-thread.js';
import type { OpenTrack } from './open-track.js';

const SLOTS = 8;
const SLOT_SAMPLES = 131_072;

export interface DecodingJob {
  /** A built-in that takes no parameters and needs no host. */
  decoder: string;
  path: string;
  startSeconds: number;
  /** A ring of shared buffers. Each is filled again once it has been read. */
  slots: Float32Array[][];
}

export interface FillResult {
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
  const job: DecodingJob = { decoder: track.decoder, path, startSeconds, slots };
  const thread = RpcClient.inThread<DecodingThread>(
    new URL('./decoding-thread.js', import.meta.url),
    {
      workerData: job,
      execArgv: [],
      // Without this limit, V8 grows the young generation by 30 MB over a long file.
      resourceLimits: { maxYoungGenerationSizeMb: 3 },
    },
  );
  const requestFill = (index: number): Promise<FillResult> =>
    thread
      .call('fill', index)
      .catch((error) => ({ frames: 0, isLast: true, failure: causeOf(error) }));
  const fills = slots.map((_, index) => requestFill(index));
  let [hasStarted, slot, offset] = [false, 0, 0];
  // If the thread cannot start, `track` is read to its end.
  void fills[0].then(() => {
    hasStarted = !thread.hasEnded;
  });

  async function read(into: Float32Array[]): Promise<number> {
    if (!hasStarted) {
      const frames = await track.read(into);
      offset += frames;
      return frames;
    }
    for (;;) {
      const { frames, isLast, failure } = await fills[slot];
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
      fills[slot] = requestFill(slot);
      offset -= frames;
      slot = (slot + 1) % SLOTS;
    }
  }

  async function close(): Promise<void> {
    await Promise.all([track.close(), thread.close(new Error('the track was closed'))]);
  }

  return { ...track, read, close };
}
