import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { UiClient } from '../../src/plugin-ui/index.js';
import { compile, EFFECTS } from '../hosts/ladspa/fixtures.js';
import { needs, skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { until } from '../support/sound-server.js';
import { plainUi, playing } from './rig.js';

function built(context, source = join(import.meta.dirname, 'sharing.c')) {
  needs(context, 'cc');
  return compile(source, join(scratch(), 'test.so'));
}

test("a DSSI plugin's ports and programs go by its own numbers", async (context) => {
  const player = await playing([`dssi:${built(context)}:single,id=it`]);
  const url = await player.url('it');
  const [one, other] = [await plainUi(url), await plainUi(url)];
  expect(one.first).toContainEqual(['program', 0, 0]);
  expect(one.first).toContainEqual(['control', 2, 0.125]);
  await one.send('program', 'ii', 130, 5);
  await other.gets('program', 130, 5);
  await other.gets('control', 2, 0.25);
  expect(one.got.filter(([method]) => method === 'program')).toEqual([]);
  await one.send('control', 'if', 2, 0.375);
  await one.send('midi', 'm', [0, 0x90, 60, 100]);
  await player.sounds(0.25 + 0.375);
  for (const message of ['cc 0 0', 'cc 32 0', 'program 5'])
    await player.call('midi', { message: message.split(' ') });
  await one.gets('program', 0, 5);
});

test('while stopped, a program that a key has just brought can be chosen', async (context) => {
  const player = await playing([`dssi:${built(context)}:single,id=it`], { isStopped: true });
  const ui = await plainUi(await player.url('it'));
  await ui.send('configure', 'ss', 'extra', '1');
  await ui.send('program', 'ii', 0, 9);
  await until(async () => (await player.values('it')).program === 'Extra');
});

test("a LADSPA plugin's output port is reported", async (context) => {
  const player = await playing([`ladspa:${built(context, EFFECTS)}:watch`]);
  const ui = await plainUi(await player.url('watch'));
  ui.got.push(...ui.first);
  await ui.gets('control', 1, 0.25);
});

test('a native plugin attaches the shared memory by itself', async (context) => {
  const song = [new Float32Array(60 * 8000).fill(0.25)];
  const player = await playing([`dssi:${built(context)}:sharing`], { song });
  const ui = await UiClient.connect([await player.url('sharing')]);
  onTestFinished(ui.sendExiting);
  new Float32Array(await ui.allocateSharedMemory(4))[0] = 3;
  await player.sounds(0.75);
  expect((await player.filter('sharing')).configure).toEqual({});
  ui.sendExiting();
  await player.sounds(0.25);
});

test("a click in Xsynth's real window chooses a program", async (context) => {
  needs(context, 'Xvfb', 'xdotool');
  skipUnless(context, existsSync('/usr/lib/dssi/xsynth-dssi/Xsynth_gtk'), 'needs xsynth-dssi');
  const server = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset']);
  onTestFinished(() => void server.kill());
  const DISPLAY = `:${String((await once(server.stdout, 'data'))[0]).trim()}`;
  const player = await playing(['dssi:Xsynth'], { isStopped: true });
  await player.call('chain.ui', { id: 'Xsynth', caller: { env: { DISPLAY } } });
  const xdotool = (line) =>
    execFileSync('xdotool', line.split(' '), { env: { ...process.env, DISPLAY } });
  await until(async () => {
    xdotool('mousemove 100 220 click 1 sleep 0.3');
    return (await player.values('Xsynth')).program;
  });
  const { program, programs } = await player.filter('Xsynth');
  expect(programs.indexOf(program)).toBeGreaterThan(1);
  await player.quit();
});
