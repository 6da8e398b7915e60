import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LEVEL, liveRig } from '../player/live-rig.js';
import { wav } from '../support/signals.js';

/** A filter whose `init` writes the file `began`, and then waits for a file named after its rate. */
const GATED = `import { existsSync, writeFileSync } from 'node:fs';
export default { name: 'slow', params: { gate: { type: 'text', default: '' }, by: { min: 0, max: 2, default: 0.5 } },
  async init({ next, params, format }) {
    writeFileSync(params.gate + 'began', '');
    while (!existsSync(params.gate + format.sampleRate)) await new Promise((done) => setTimeout(done, 5));
    return { playSamples(block) {
      for (const channel of block.samples) for (let i = 0; i < block.frames; i++) channel[i] *= params.by;
      return next.playSamples(block);
    } };
  } };`;

async function gatedRig(t) {
  const steady = [0, 1].map(() => new Float32Array(200_000).fill(LEVEL));
  const rig = await liveRig(t, {
    'slow.ts': GATED,
    'other.wav': wav(steady, 48000),
  });
  const { path, player, card, playUntil } = rig;
  await player.add([path('other.wav')]);
  const release = (...rates) => {
    for (const rate of rates) writeFileSync(path(`gate-${rate}`), '');
  };
  const playsAnew = async (command) => {
    const before = card.sessions.length;
    command();
    await playUntil(() => card.sessions[before]?.channels[0].length > 1000);
  };
  return {
    ...rig,
    release,
    playsAnew,
    firstRate: card.sessions[0].format.sampleRate,
    add: () => player.chain.add(`${path('slow.ts')},gate=${path('gate-')}`),
    hasBegun: () => existsSync(path('gate-began')),
    skip: () => playsAnew(() => player.play({ id: player.queue.list()[1].id })),
  };
}

test('a skip to another rate plays while an added filter is starting, and the filter follows', async (t) => {
  const { add, hasBegun, skip, release, firstRate, playUntil, hear, seen, player } =
    await gatedRig(t);
  const adding = add();
  await playUntil(hasBegun);
  await skip();
  await hear(1);
  expect(player.chain.list()).toEqual([]);
  release(firstRate, 48000);
  expect(await adding).toBe('slow');
  await hear(0.5);
  expect(seen.faults).toEqual([]);
});

test('a live note gets its instrument while an added filter is starting', async (t) => {
  const { add, hasBegun, release, firstRate, playUntil, player } = await gatedRig(t);
  const ids = () => player.chain.list().map(({ id }) => id);
  const adding = add();
  await playUntil(hasBegun);
  await player.sendMidi([0x90, 60, 100]);
  expect(ids()).toEqual(['synth']);
  release(firstRate);
  await adding;
  expect(ids()).toEqual(['synth', 'slow']);
});

test('a filter that is slow to start for a new rate is named, and fades in with its newest values', async (t) => {
  const { add, skip, release, firstRate, hear, player, largestStep } = await gatedRig(t);
  const warned = [];
  player.log$.subscribe(({ source, text }) => /slow to start/.test(text) && warned.push(source));
  release(firstRate);
  await add();
  await hear(0.5);
  await skip();
  await hear(1);
  expect(warned).toEqual(['slow']);
  await player.chain.setParams('slow', { by: 0.25 });
  release(48000);
  await hear(0.25);
  expect(largestStep()).toBeLessThan(0.002);
});

test('a saved init that never finishes is named, and does not hold up the next save', async (t) => {
  const filter = (init) => `export default { name: 'mine', init: ${init} };`;
  const good = filter('({ next }) => ({ playSamples: (block) => next.playSamples(block) })');
  const { player, path, playUntil } = await liveRig(t, { 'mine.mjs': good });
  const lines = [];
  player.log$.subscribe(({ source, text }) => lines.push(`${source}: ${text}`));
  const logged = (pattern) => expect.poll(() => lines.join(), { timeout: 15_000 }).toMatch(pattern);
  await player.chain.add(path('mine.mjs'));
  await playUntil(() => true);
  writeFileSync(path('mine.mjs'), filter('() => new Promise(() => {})'));
  await logged(/mine: the new version has not started/);
  writeFileSync(path('mine.mjs'), good);
  await logged(/mine: reloaded/);
});
