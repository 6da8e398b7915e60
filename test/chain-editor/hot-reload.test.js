import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { liveRig, scaler } from '../player/live-rig.js';
import { needs } from '../support/needs.js';

const withFilter =
  (settings = '') =>
  (path) => ({ filters: [path('f.ts') + settings] });
const SAVES = {
  'in place': (file, text) => writeFileSync(file, text),
  'by renaming a new file over it': (file, text) => {
    writeFileSync(`${file}.tmp`, text);
    renameSync(`${file}.tmp`, file);
  },
  'by moving the old one away first': (file, text) => {
    renameSync(file, `${file}~`);
    writeFileSync(file, text);
    rmSync(`${file}~`);
  },
};

test.for(Object.keys(SAVES))(
  'saves made %s are heard, one after another, without a click',
  async (way, t) => {
    const { path, hear, seen, largestStep } = await liveRig(t, { 'f.ts': scaler(1) }, withFilter());
    for (const gain of [0.25, 1.5, 0.5]) {
      SAVES[way](path('f.ts'), scaler(gain));
      await hear(gain);
    }
    expect(largestStep()).toBeLessThan(0.002);
    expect(seen.faults).toEqual([]);
  },
);

test('a value that was set is kept, and one that was not follows an edited default', async (t) => {
  const source = (fallback) =>
    scaler('params.a * params.b', {
      params: `a: { min: 0, max: 2, default: ${fallback} }, b: { min: 0, max: 2, default: ${fallback} }`,
    });
  const { path, hear, player } = await liveRig(t, { 'f.ts': source(1) }, withFilter(',a=0.75'));
  await player.chain.setParams('scale', { a: 0.5 });
  writeFileSync(path('f.ts'), source(0.25));
  await hear(0.125);
  expect(player.chain.list()[0].params.map(({ value }) => value)).toEqual([0.5, 0.25]);
});

test('saving an import, or the file behind a link, is heard', async (t) => {
  const files = {
    'real/f.ts': scaler('k', { head: "import { k } from './k.js';" }),
    'real/k.ts': 'export const k = 1;',
  };
  const { path, hear, player } = await liveRig(t, files);
  symlinkSync(path('real/f.ts'), path('f.ts'));
  await player.chain.add(path('f.ts'));
  writeFileSync(path('real/k.ts'), 'export const k = 0.5;');
  await hear(0.5);
  writeFileSync(path('real/f.ts'), scaler(0.25));
  await hear(0.25);
});

test('saving a file that a filter reads is heard, and a bad one is refused', async (t) => {
  const source = `export default { name: 'reader', params: { file: { type: 'file' } }, async init({ next, params, host }) {
    const k = JSON.parse(await host.readText(params.file));
    return { playSamples(block) { for (const c of block.samples) c.forEach((x, i) => { c[i] = k * x; }); return next.playSamples(block); } };
  } };`;
  const options = (path) => ({ filters: [`${path('f.ts')},file=${path('k.txt')}`] });
  const { path, hear, seen, playUntil } = await liveRig(
    t,
    { 'f.ts': source, 'k.txt': '0.5' },
    options,
  );
  writeFileSync(path('k.txt'), 'oops');
  await playUntil(() => seen.faults.length > 0);
  await hear(0.5);
  writeFileSync(path('k.txt'), '0.25');
  await hear(0.25);
  expect(seen.faults).toMatchObject([{ kind: 'reload', subject: 'reader' }]);
});

test.for([
  ['a syntax error', scaler('* 2'), /f\.ts:4:\d+: /],
  ['a throw on loading', scaler(1, { head: "throw new Error('oops');" }), /f\.ts:1:\d+: oops/],
  ['a throw in its first block', scaler('nothing'), /f\.ts:4:\d+: nothing is not defined/],
  ['NaN', scaler('NaN'), /NaN/],
  [
    'an import that is not there',
    scaler(1, { head: "import './later.js';" }),
    /f\.ts:1:\d+: .*later/,
  ],
])(
  'an edit with %s leaves the last good version playing until it is mended',
  async ([, source, message], t) => {
    const { path, hear, seen, player, playUntil, card } = await liveRig(
      t,
      { 'f.ts': scaler(0.5) },
      withFilter(),
    );
    writeFileSync(path('f.ts'), source);
    await playUntil(() => seen.faults.length > 0);
    await card.play(5000);
    expect(new Set(card.channels[0])).toEqual(new Set([0.25]));
    expect(seen.faults).toMatchObject([
      { kind: 'reload', message: expect.stringMatching(message) },
    ]);
    expect(player.chain.list()).toMatchObject([
      { fault: undefined, reloadError: expect.stringMatching(message) },
    ]);
    writeFileSync(path('f.ts'), scaler(0.25));
    await hear(0.25);
    expect(player.chain.list()[0].reloadError).toBeUndefined();
  },
);

test('a filter that was bypassed for a fault comes back when it is saved', async (t) => {
  const { path, hear, seen } = await liveRig(
    t,
    { 'f.ts': scaler('process.exit(1)') },
    withFilter(),
  );
  expect(seen.faults).toMatchObject([{ kind: 'filter', subject: 'scale' }]);
  writeFileSync(path('f.ts'), scaler(0.5));
  await hear(0.5);
});

test('a file put in the plugin folder can be added by name without a restart', async (t) => {
  const { player, hear } = await liveRig(t, {});
  await expect(player.chain.add('fresh')).rejects.toThrow('there is no filter "fresh"');
  const folder = join(process.env.XDG_CONFIG_HOME, 'chainplay/plugins');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'fresh.ts'), scaler(0.5, { name: 'fresh' }));
  await player.chain.add('fresh');
  await hear(0.5);
});

test('a save is heard after the compiler was killed', async (t) => {
  needs(t, 'pgrep');
  const { path, hear, seen } = await liveRig(t, { 'f.ts': scaler(1) }, withFilter());
  process.kill(Number(execFileSync('pgrep', ['-P', `${process.pid}`, 'esbuild'])), 'SIGKILL');
  writeFileSync(path('f.ts'), scaler(0.5));
  await hear(0.5);
  expect(seen.faults).toEqual([]);
});

test.for([
  ['its init', "export default { name: 'scale', init() { throw new Error('oops'); } };"],
  ['its first block', scaler('oops')],
])('a save that throws in %s is refused while the player is stopped', async ([, source], t) => {
  const { path, hear, seen, player, playUntil, card } = await liveRig(
    t,
    { 'f.ts': scaler(0.5) },
    withFilter(),
  );
  const logged = [];
  player.log$.subscribe(({ text }) => logged.push(text));
  player.stop();
  await playUntil(() => player.chain.entries[0].slot === undefined);
  writeFileSync(path('f.ts'), source);
  await playUntil(() => seen.faults.length > 0 || logged.includes('reloaded'));
  expect(logged).not.toContain('reloaded');
  player.play();
  await playUntil(() => card.sessions[1]?.channels[0].length > 1000);
  await hear(0.5);
  expect(seen.faults).toMatchObject([{ kind: 'reload', message: expect.stringMatching(/oops/) }]);
});

test('a file that a filter cannot use is refused while the player is stopped', async (t) => {
  const source = `export default { name: 'reader', params: { file: { type: 'file' } }, async init({ next, params, host }) {
    JSON.parse(await host.readText(params.file));
    return { playSamples: (block) => next.playSamples(block) };
  } };`;
  const options = (path) => ({ filters: [`${path('f.ts')},file=${path('good.txt')}`] });
  const files = { 'f.ts': source, 'good.txt': '1', 'bad.txt': 'oops' };
  const { path, player, playUntil } = await liveRig(t, files, options);
  player.stop();
  await playUntil(() => player.chain.entries[0].slot === undefined);
  await expect(player.chain.setParams('reader', { file: path('bad.txt') })).rejects.toThrow('JSON');
  expect(player.chain.list()[0].params[0].value).toBe(path('good.txt'));
});
