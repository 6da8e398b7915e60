// Decodes one track into the shared slots of threaded-track.ts, as far ahead as they allow.
import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { importBuiltIn } from '../catalog/import-built-in.js';
import type { Decoder, Host } from '../plugin/index.js';
import { causeOf } from '../system/errors.js';
import { openFileSource } from '../system/file-source.js';
import type { Filled, ThreadOrder } from './threaded-track.js';

const port = parentPort as NonNullable<typeof parentPort>;
const { decoder, path, startSeconds, slots }: ThreadOrder = workerData;
const freed = on(port, 'message');
const plugin = (await importBuiltIn(`decoders/${decoder}.js`)).default as Decoder;
const source = await openFileSource(path);
const track = await plugin.init({ source, startSeconds, params: {}, host: {} as Host });

async function fill(slot: Float32Array[]): Promise<Filled> {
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

for (let count = 0, isLast = false; !isLast; count++) {
  if (count >= slots.length) await freed.next();
  const filled = await fill(slots[count % slots.length]);
  port.postMessage(filled);
  isLast = Boolean(filled.isLast);
}
await source.close();
