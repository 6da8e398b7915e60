import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseSpec } from '../../src/plugin-runtime/spec.js';
import { counting, rig } from '../player/rig.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { SERVERS, soundServer, until } from '../support/sound-server.js';

test('a new output continues with the next frame, and a wrong one changes nothing', async (context) => {
  const { player, card, path, start, playOut } = await rig(context, { 'a.wav': counting(44_100) });
  const other = new card.constructor();
  writeFileSync(
    path('dead.mjs'),
    `export default { kind: 'output', name: 'dead', init() { throw new Error('no cable'); } };`,
  );
  await start('a.wav');
  await card.play(5000);
  const input = readFileSync(path('a.wav'));
  for (const wrong of [
    'nosuch',
    'null,x=1',
    path('dead.mjs'),
    `file,path=${path('a.wav')},force=on`,
  ])
    await expect(player.outputs.set(parseSpec(wrong))).rejects.toThrow();
  expect(readFileSync(path('a.wav')).equals(input)).toBe(true);
  await card.play(5000);
  globalThis.card = other;
  await player.outputs.set(parseSpec(path('card.mjs')));
  await other.play(34_100);
  await playOut();
  expect([card.runs, other.runs]).toEqual([[[0, 9999]], [[10_000, 44_099]]]);
});

test.for(SERVERS)('a bound preset follows the default device of %s', async (kind, context) => {
  const server = await soundServer(context, { kind });
  await server.pactl('load-module', 'module-null-sink', 'sink_name=phones');
  await server.pactl('set-default-sink', 'card');
  const preset = { version: 1, filters: [{ plugin: 'gain', id: 'quiet', params: { db: -6 } }] };
  const XDG_CONFIG_HOME = scratch({ 'chainplay/presets/hp.json': JSON.stringify(preset) });
  const files = { 'a.wav': wav(numbered(120 * 8000), 8000) };
  const home = household(files, { ...server.env, XDG_CONFIG_HOME });
  let player = await home.start('daemon', '--output', 'pulse', 'a.wav');
  const expectOn = (name, ids) =>
    player.statusWhen(
      ({ device, chain }) => device === name && `${chain.map(({ id }) => id)}` === ids,
    );
  const sinkIndex = async () => (await server.pactl('list', 'short', 'sink-inputs')).split('\t')[1];
  await expectOn('card', '');
  const cardIndex = await sinkIndex();

  await server.pactl('set-default-sink', 'phones');
  await expectOn('phones', '');
  expect(await sinkIndex()).not.toBe(cardIndex);
  await expect(player.call('preset.bind', ['typo'])).rejects.toThrow('the presets are: hp');
  await player.call('preset.load', ['hp']);
  await player.call('preset.bind', ['hp']);
  await server.pactl('set-default-sink', 'card');
  await expectOn('card', '');
  await player.call('chain.add', ['gain,id=room']);

  await expect(player.call('output.set', ['pulse,device=typo'])).rejects.toThrow('no device');
  await player.call('output.set', ['pulse,device=phones']);
  expect(await expectOn('phones', 'quiet')).toMatchObject({ boundPreset: 'hp', state: 'playing' });
  await until(async () => (await sinkIndex()) !== cardIndex);
  const current = (await player.call('output.list')).filter(({ isCurrent }) => isCurrent);
  expect(current.map(({ spec }) => spec)).toEqual(['pulse,device=phones']);

  await player.quit();
  player = await home.start('daemon', '--output', 'pulse');
  await expectOn('card', 'room');
  await player.call('output.set', ['pulse,device=phones']);
  await expectOn('phones', 'quiet');
  await player.call('preset.bind', ['off']);
  expect((await expectOn('phones', 'room')).boundPreset).toBe(null);
  await player.quit();
});
