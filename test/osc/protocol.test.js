import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs } from '../support/needs.js';
import { deinterleave, frameNumbers, numbered, runs } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { KNOBS, packet, plainUi, playing } from './rig.js';

test('an update is answered with rate, keys, program, controls and meters, then show', async () => {
  const player = await playing(['./knobs.js,program=loud,configure.hall=big']);
  const url = await player.url('knobs');
  expect(url).toMatch(/^osc\.udp:\/\/127\.0\.0\.1:\d+\/dssi\/[\da-f-]{36}$/);
  const ui = await plainUi(url);
  expect(ui.first).toEqual([
    ['sample-rate', 8000],
    ['configure', 'hall', 'big'],
    ['program', 0, 1],
    ['control', 0, 2],
    ['control', 2, 0],
    ['control', 3, 1],
    ['control', 4, 3],
    ['control', 5, 42],
    ['show'],
  ]);
  await player.call('chain.ui', { id: 'knobs', action: 'hide' });
  await ui.gets('hide');
  await player.call('chain.ui', { id: 'knobs' });
  await ui.gets('show');
  await player.quit();
  await ui.gets('quit');
});

test("a UI's changes are heard, saved and told to the other UIs, but not to itself", async () => {
  const player = await playing(['./knobs.js']);
  const url = await player.url('knobs');
  const [one, other] = [await plainUi(url), await plainUi(url)];
  await one.send('control', 'if', 0, 0.1);
  await one.send('control', 'if', 2, 1);
  await one.send('control', 'if', 3, 2);
  await one.send('control', 'if', 4, 6.2);
  await one.send('configure', 'ss', 'hall', 'größer');
  await player.sounds(0.025);
  await other.gets('configure', 'hall', 'größer');
  await other.gets('control', 4, 7);
  const params = { level: 0.1, invert: true, shape: 'odd', steps: 7 };
  expect(await player.values('knobs')).toMatchObject(params);
  await player.call('chain.set', { id: 'knobs', values: { shape: 'soft' } });
  await one.gets('control', 3, 0);
  expect(one.got).toEqual([['control', 3, 0]]);
  await player.call('chain.keep');
  await player.quit();
  const { settings } = JSON.parse(readFileSync(player.home.stateFile('settings.json')));
  expect(settings.chain.filters).toMatchObject([
    { params: { ...params, shape: 'soft' }, configure: { hall: 'größer' } },
  ]);
});

test('a program is taken by its number, and a value out of range is put right', async () => {
  const player = await playing(['./knobs.js']);
  const url = await player.url('knobs');
  const [one, other] = [await plainUi(url), await plainUi(url)];
  await one.send('program', 'ii', 0, 1);
  await player.sounds(0.5);
  await other.gets('program', 0, 1);
  await one.send('control', 'if', 0, -5);
  await one.gets('control', 0, 0);
  expect(one.got.filter(([method]) => method === 'program')).toEqual([]);
  await one.send('exiting');
  await other.send('control', 'if', 0, 1.5);
  await player.sounds(0.375);
  await player.call('chain.remove', { id: 'knobs' });
  await other.gets('quit');
  expect(one.got.at(-1)).toEqual(['control', 0, 0]);
});

test('hundreds of controls all arrive, in order, before show', async () => {
  const many = `export default { name: 'many', init: ({ next }) => next,
    params: Object.fromEntries(Array.from({ length: 300 }, (_, i) => ['p' + i, { min: 0, max: 999, default: i }])) };`;
  const player = await playing(['./many.js'], { files: { 'many.js': many }, isStopped: true });
  const { first } = await plainUi(await player.url('many'));
  expect(first.slice(1, -1)).toEqual(Array.from({ length: 300 }, (_, i) => ['control', i, i]));
});

test('MIDI is played without its programs, and the notes of a UI that leaves are ended', async () => {
  const player = await playing(['./knobs.js', 'synth']);
  const ui = await plainUi(await player.url('knobs'));
  for (const bytes of [
    [0xc0, 5, 0],
    [0xb0, 0, 1],
    [0x91, 60, 100],
  ])
    await ui.send('midi', 'm', [0, ...bytes]);
  await player.logs('midi 145 60 100');
  await ui.send('exiting');
  await player.logs('midi 129 60');
  expect(JSON.stringify(player.events('log'))).not.toMatch(/midi (192 5|176 0 1)/);
});

test('a key that a stopped filter would refuse is not kept, and a global one is shared', async () => {
  const player = await playing(['./knobs.js', './knobs.js', 'gain'], { isStopped: true });
  const ui = await plainUi(await player.url('knobs'));
  const other = await plainUi(await player.url('knobs-2'));
  for (const key of ['bad', 'DSSI:PROJECT_DIRECTORY', 'own', 'GLOBAL:all'])
    await ui.send('configure', 'ss', key, 'x');
  await other.gets('configure', 'GLOBAL:all', 'x');
  await player.logs('not that one');
  expect((await player.call('chain.list')).map(({ configure }) => configure)).toEqual([
    { own: 'x', 'GLOBAL:all': 'x' },
    { 'GLOBAL:all': 'x' },
    {},
  ]);
});

test('a UI follows a link, and a reload that renumbers the ports', async () => {
  const player = await playing(['./knobs.js']);
  const ui = await plainUi(await player.url('knobs'));
  await player.call('chain.link', { link: 'midi.cc7=knobs.level:0..0.5' });
  await player.call('midi', { message: ['cc', 7, 127] });
  await ui.gets('control', 0, 0.5);
  await player.call('chain.unlink', { target: 'knobs.level' });
  const edited = KNOBS.replace('level:', 'first: { min: 0, max: 9, default: 8 }, level:');
  writeFileSync(join(player.home.cwd, 'knobs.js'), edited);
  await ui.gets('control', 0, 8);
  await ui.send('control', 'if', 1, 2);
  await player.sounds(0.5);
});

test('malformed packets, a flood and a guessed path change no sample', async () => {
  const player = await playing(['./knobs.js'], { song: numbered(60 * 8000) });
  const ui = await plainUi(await player.url('knobs'));
  const good = packet(`${ui.path}/control`, 'if', 0, 0);
  const wrong = [
    packet('/dssi/control', 'if', 0, 0),
    packet(`${ui.path}0/control`, 'if', 0, 0),
    packet(`${ui.path}/control`, 'if', 0, Number.NaN),
    packet(`${ui.path}/control`, 'if', 1, 0),
    packet(`${ui.path}/control`, 'if', 5, 0),
    packet(`${ui.path}/control`, 'if', -1, 0),
    packet(`${ui.path}/control`, 'ss', '0', '0'),
    packet(`${ui.path}/program`, 'ii', 3, 77),
    packet(`${ui.path}/midi`, 'm', [0, 3, 200, 200]),
    packet(`${ui.path}/update`, 's', 'no url'),
    packet(`${ui.path}/configure`, 'ss', 'shm_attach', 'zz'),
    packet(`${ui.path}/constructor`),
    packet(`${ui.path}/quit`),
    ...Array.from(good.keys(), (length) => good.subarray(0, length)),
    ...fc
      .sample(fc.uint8Array())
      .map((rest) => Buffer.concat([packet(`${ui.path}/control`), rest])),
  ];
  for (let round = 0; round < 100; round++) for (const bytes of wrong) await ui.raw(bytes);
  await player.logs('is ignored');
  await until(async () => {
    await ui.send('control', 'if', 4, 9);
    return (await player.values('knobs')).steps === 9;
  });
  await player.quit();
  const numbers = frameNumbers(deinterleave(player.recorded(), 2, 16));
  const played = numbers.slice(0, numbers.length - 1000);
  expect(played.length).toBeGreaterThan(0);
  expect(runs(played)).toHaveLength(1);
  expect(player.events('faults')).toEqual([]);
  expect(player.events('log').length).toBeLessThan(60);
});

test("liblo's oscsend sets a built-in filter at the URL that ctl prints", async (context) => {
  needs(context, 'oscsend');
  const player = await playing(['gain']);
  const { stdout } = await player.home.run('ctl', 'chain', 'ui', 'gain', 'url');
  const { hostname, port, pathname } = new URL(stdout.trim());
  execFileSync('oscsend', [hostname, port, `${pathname}/control`, 'if', '0', '-20']);
  await player.sounds(0.025);
  const refused = await player.home.run('ctl', 'chain', 'ui', 'gain');
  expect([refused.status, refused.stderr]).toEqual([2, 'chainplay: gain has no UI of its own\n']);
});
