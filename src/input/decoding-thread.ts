// Decodes one track into the shared slots of threaded-track.ts, as far ahead as they allow.

import { workerData } from 'node:worker_threads';
import { importBuiltIn } from '../catalog/import-built-in.js';
import type { Decoder, Host } from '../plugin/index.js';
import { causeOf } from '../system/errors.js';
import { openFileSource } from '../system/file-source.js';
import { serve } from '../system/rpc-server.js';
import { TaskQueue } from '../system/task-queue.js';
import type { DecodingJob, FillResult } from './threaded-track.js';

const { decoder, path, startSeconds, slots }: DecodingJob = workerData;
const plugin = (await importBuiltIn(`decoders/${decoder}.js`)).default as Decoder;
const source = await openFileSource(path);
const track = await plugin.init({ source, startSeconds, params: {}, host: {} as Host });

async function fill(slot: Float32Array[]): Promise<FillResult> {
  let frames = 0;
  try {
    while (frames < slot[0].length) {
      const count = await track.read(slot.map((channel) => channel.subarray(frames)));
      if (count === 0) return { frames, isLast: true };
      frames += count;
    }
    return { frames };
  } catch (error) {
    return { frames, isLast: true, failure: causeOf(error) };
  }
}

const fills = new TaskQueue();
let isAtEnd = false;

const methods = {
  /** Decodes the next part of the track into the slot at `index`. */
  fill: (index: number): Promise<FillResult> =>
    fills.run(async () => {
      if (isAtEnd) return { frames: 0, isLast: true };
      const result = await fill(slots[index]);
      isAtEnd = Boolean(result.isLast);
      if (isAtEnd) await source.close().catch(() => {});
      return result;
    }),
};
export type DecodingThread = typeof methods;

serve(methods);
