import { writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { liveRig, scaler } from '../player/live-rig.js';

const preset = (...filters) => JSON.stringify({ version: 1, filters });
const stateOf = (chain) => JSON.stringify([chain.isEnabled, chain.save(true)]);
const dbOf = (chain) => chain.list()[0].params[0].value;

test('undo and redo pass through every kind of edit, without a click', async (t) => {
  const files = {
    'scale.js': scaler('params.by'),
    'p.json': preset({ plugin: 'gain', params: { db: -20 } }),
  };
  const { player, path, hear, largestStep } = await liveRig(t, files);
  const { chain } = player;
  chain.beginHistory();
  const states = [stateOf(chain)];
  for (const edit of [
    () => chain.add(`${path('scale.js')},by=0.5`),
    () => chain.add('gain'),
    () => chain.setParams('gain', { db: -6 }),
    () => chain.add('lfo', 0),
    () => chain.link('lfo.out=gain.db:-1..0'),
    () => chain.move('gain', 1),
    () => chain.setBypassed('scale', true),
    () => chain.remove('lfo'),
    () => chain.restore(),
    () => chain.unlink('gain.db'),
    () => chain.setEnabled(false),
    () => chain.setEnabled(true),
    () => chain.loadPreset(path('p.json')),
  ]) {
    await edit();
    states.push(stateOf(chain));
  }
  await hear(0.1);
  for (const state of states.slice(0, -1).reverse()) {
    await chain.undo();
    expect(stateOf(chain)).toBe(state);
  }
  await hear(1);
  await expect(chain.undo()).rejects.toThrow('no edit to undo');
  for (const state of states.slice(1)) {
    await chain.redo();
    expect(stateOf(chain)).toBe(state);
  }
  await hear(0.1);
  expect(largestStep()).toBeLessThan(0.01);
});

test('a drag is one step, and a pause begins another unless the button is still down', async (t) => {
  const { chain } = (await liveRig(t, {}, () => ({ filters: ['gain'] }))).player;
  let nowMs = performance.now();
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  t.onTestFinished(() => clock.mockRestore());
  for (const db of [-1, -2, -3]) await chain.setParams('gain', { db });
  nowMs += 5000;
  await chain.setParams('gain', { db: -4 });
  nowMs += 5000;
  await chain.setParams('gain', { db: -5 }, undefined, true);
  expect(await chain.undo()).toBe('set gain db');
  expect(dbOf(chain)).toBe(-3);
  await chain.undo();
  expect(dbOf(chain)).toBe(0);
  await chain.redo();
  expect(dbOf(chain)).toBe(-3);
});

test('an edit that is refused or changes nothing is no step, and any other ends redo', async (t) => {
  const { chain } = (await liveRig(t, {}, () => ({ filters: ['gain'] }))).player;
  await chain.setParams('gain', { db: -6 });
  await chain.undo();
  await chain.setParams('gain', { db: 0 });
  await expect(chain.add('no-such-filter')).rejects.toThrow();
  await chain.redo();
  await chain.remove('gain');
  await chain.undo();
  await expect(chain.restore()).rejects.toThrow('no removed filter');
  await chain.setBypassed('gain', true);
  await expect(chain.redo()).rejects.toThrow('no edit to redo');
});

test('undoing a value keeps the last good version of a filter whose file is broken', async (t) => {
  const { player, path, hear } = await liveRig(t, { 'scale.js': scaler('params.by') });
  await player.chain.add(`${path('scale.js')},by=0.5`);
  await player.chain.setParams('scale', { by: 0.25 });
  writeFileSync(path('scale.js'), 'export default {');
  await hear(0.25);
  await player.chain.undo();
  await hear(0.5);
  expect(player.chain.list()[0].fault).toBeUndefined();
});
