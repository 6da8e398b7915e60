import { expect, test } from 'vitest';
import { counting, rig } from '../player/rig.js';
import { until } from '../support/sound-server.js';

const BUFFER_FRAMES = 0.2 * 44_100;

/** Its latency makes its first output short. It notes what the card holds before each block. */
const LATE = `export default {
  name: 'late',
  init({ format, next }) {
    const lines = Array.from({ length: format.channels }, () => Array(8000).fill(0));
    return {
      latency: 8000,
      playSamples(block) {
        globalThis.card.queuedBefore.push(globalThis.card.queued.length);
        for (const [c, line] of lines.entries()) {
          line.push(...block.samples[c].subarray(0, block.frames));
          block.samples[c].set(line.splice(0, block.frames));
        }
        return next.playSamples(block);
      },
    };
  },
};`;

async function started(context, frames) {
  const files = { 'a.wav': counting(frames), 'late.mjs': LATE };
  const made = await rig(context, files, (path) => ({ filters: [path('late.mjs')] }));
  made.card.queuedBefore = [];
  await made.start('a.wav');
  return made;
}

test('the sound begins only when a new plugin has made a whole buffer', async (context) => {
  const { card, playOut } = await started(context, 44_100);
  await until(() => card.queued.length === BUFFER_FRAMES);
  expect(new Set(card.queuedBefore)).toEqual(new Set([0]));
  await playOut();
  expect(card.runs).toEqual([[0, 44_099]]);
});

test('a track that is shorter than that buffer is still heard whole', async (context) => {
  const { card, playOut } = await started(context, 1000);
  await playOut();
  expect(card.runs).toEqual([[0, 999]]);
});
