import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { liveRig, scaler } from '../player/live-rig.js';
import { counting, rendered, rig } from '../player/rig.js';

const FULL = `export default {
  name: 'full',
  params: {
    level: { min: 0, max: 2, default: 1, display: (value) => value * 100 + '%' },
    mode: { choices: ['a', 'b'], default: 'a' },
  },
  programs: { Soft: { level: 0.25 } },
  init({ next, params }) {
    globalThis.inits = (globalThis.inits ?? 0) + 1;
    let [extra, memory] = [1, 'new'];
    return {
      configure(key, value) { if (key !== 'extra') return 'unknown'; extra = Number(value); },
      saveState: () => ({ memory }),
      restoreState(state) { memory = state.memory; },
      playSamples(block) {
        for (const c of block.samples) c.forEach((x, i) => { c[i] = x * params.level * extra; });
        return next.playSamples(block);
      },
    };
  },
};`;
const preset = (...filters) => JSON.stringify({ version: 1, filters });
const saved = async (player, name) =>
  JSON.parse(readFileSync(await player.chain.savePreset(name), 'utf8'));
const ids = (player) => player.chain.list().map(({ id }) => id);

test('filters are added, set, moved, bypassed and removed by id while playing', async (t) => {
  const { player, path, hear, largestStep } = await liveRig(t, { 'full.js': FULL });
  const { chain } = player;
  await Promise.all([
    chain.add('gain,db=-20'),
    chain.add('gain'),
    chain.add(`${path('full.js')},program=soft`, 0),
  ]);
  await hear(0.025);
  expect(chain.list()[0]).toMatchObject({
    program: 'Soft',
    params: [{ text: '25%' }, { text: 'a' }],
  });
  await chain.move('full', 2);
  expect(ids(player)).toEqual(['gain', 'gain-2', 'full']);
  await chain.setBypassed('gain', true);
  await hear(0.25);
  await chain.setEnabled(false);
  await hear(1);
  await chain.setEnabled(true);
  await chain.remove('full');
  await chain.setParams('gain-2', { db: '-40 dB' });
  await hear(0.01);
  expect(largestStep()).toBeLessThan(0.005);
  expect(chain.list()[1].load).toBeGreaterThan(0);
});

test('a refused edit says why and changes nothing', async (t) => {
  const { player, path } = await liveRig(t, { 'full.js': FULL }, (path) => ({
    filters: [path('full.js')],
  }));
  const { chain } = player;
  await expect(chain.setParams('full', { mode: 'b', level: 3 })).rejects.toThrow(
    'level takes 0 to 2',
  );
  await expect(chain.configure('full', 'other', '1')).rejects.toThrow(
    'full: configure.other: unknown',
  );
  await expect(chain.setProgram('full', 'Loud')).rejects.toThrow('it has Soft');
  await expect(chain.remove('eq')).rejects.toThrow('no filter "eq"; it has full');
  await expect(chain.add('gain,id=full')).rejects.toThrow('two filters have the id');
  await expect(chain.add(`${path('full.js')},configure.x=1`)).rejects.toThrow('unknown');
  expect(chain.list()).toMatchObject([{ params: [{ value: 1 }, { value: 'a' }], configure: {} }]);
});

test('a stopped player keeps only the configure keys that the filter takes', async (t) => {
  const { player, path } = await rig(t, { 'full.js': FULL });
  const { chain } = player;
  await chain.add(path('full.js'));
  await expect(chain.configure('full', 'other', '1')).rejects.toThrow('configure.other: unknown');
  await chain.configure('full', 'extra', '1');
  expect(chain.list()[0].configure).toEqual({ extra: '1' });
});

test('a preset holds order, ids, bypass, values, configure keys and state', async (t) => {
  const { player, path, hear } = await liveRig(t, { 'full.js': FULL });
  const filters = [
    {
      plugin: path('full.js'),
      id: 'mine',
      bypassed: false,
      params: { level: 0.5, mode: 'b' },
      configure: { extra: '0.5' },
      state: { memory: 'old' },
    },
    { plugin: 'gain', id: 'gain', bypassed: true, params: { db: -6 } },
  ];
  writeFileSync(path('p.json'), preset(...filters));
  await player.chain.loadPreset(path('p.json'));
  await hear(0.25);
  expect(await saved(player, 'evening')).toEqual({ version: 1, filters });
  await player.chain.remove('mine');
  await hear(1);
  await player.chain.loadPreset('evening');
  await hear(0.25);
  expect(ids(player)).toEqual(['mine', 'gain']);
});

test('loading a preset keeps the instances that it shares with the chain', async (t) => {
  const { player, path, hear } = await liveRig(t, { 'full.js': FULL }, (path) => ({
    filters: ['gain,db=-40', path('full.js')],
  }));
  const [, full] = (await saved(player, 'before')).filters;
  writeFileSync(
    path('p.json'),
    preset({ ...full, params: { level: 0.5 } }, { plugin: 'gain', params: { db: -20 } }),
  );
  const { inits } = globalThis;
  await player.chain.loadPreset(path('p.json'));
  await hear(0.05);
  expect([ids(player), globalThis.inits]).toEqual([['full', 'gain'], inits]);
});

test('a missing plugin is named, kept whole when saved again, and plays once it is there', async (t) => {
  const entry = {
    plugin: './late.js',
    id: 'late',
    bypassed: false,
    params: { by: 0.5, other: 'x' },
    state: [1, 2],
  };
  const files = { 'p.json': preset(entry, { plugin: 'gain', params: { db: -20 } }) };
  const { player, path, hear, seen } = await liveRig(t, files, (path) => ({
    preset: path('p.json'),
  }));
  await hear(0.1);
  expect(seen.faults).toMatchObject([
    { kind: 'filter', subject: 'late', message: expect.stringContaining('late.js') },
  ]);
  expect((await saved(player, 'again')).filters[0]).toEqual({ ...entry, plugin: path('late.js') });
  writeFileSync(path('late.js'), scaler('params.by'));
  await hear(0.05);
  expect((await saved(player, 'again')).filters[0].params).toEqual(entry.params);
});

test('a render takes a preset saved as UTF-16, and fits a value that is out of range', async () => {
  const text = `\ufeff${preset({ plugin: './f.js', params: { by: 5 } })}\r\n`;
  const files = {
    'a.wav': counting(10),
    'f.js': scaler('params.by'),
    'p.json': Buffer.from(text, 'utf16le'),
  };
  const { samples, log } = await rendered(files, ['a.wav'], (path) => ({ preset: path('p.json') }));
  expect(samples[0][3]).toBe(6 / 32_768);
  expect(log).toMatchObject([{ level: 'warn', text: 'by takes 0 to 2, so it is 2, not 5' }]);
});

test.for([
  ['{ "version": 1, "filters": [', /p\.json: .*JSON/],
  ['[]', /p\.json: it is not a preset/],
  ['{ "version": 2, "filters": [] }', /p\.json: its version 2 needs a newer/],
  ['{ "version": 1, "filters": [{ "plugin": "gain" }, {}] }', /p\.json: filter 2 names no plugin/],
])('the preset %s is refused with its cause', async ([text, message]) => {
  const files = { 'a.wav': counting(10), 'p.json': text };
  await expect(rendered(files, ['a.wav'], (path) => ({ preset: path('p.json') }))).rejects.toThrow(
    message,
  );
});
