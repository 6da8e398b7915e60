import {
  appendFileSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../../support/sound-server.js';
import { listener } from './listener.js';

const namesIn = async (player, name) =>
  (await player.call('playlist.show', { name })).entries.map(({ path }) => basename(path, '.wav'));

test('playlists can be edited, and every earlier state can be had back', async () => {
  const home = listener();
  const player = await home.daemon();
  const { call } = player;
  const name = 'late night';
  await call('playlist.add', { name, inputs: [home.music] });
  expect(await namesIn(player, name)).toEqual(['a', 'b', 'c']);
  expect(readFileSync(home.data('playlists/late night.m3u8'), 'utf8')).toBe(
    `#EXTM3U\n${['a', 'b', 'c'].map((each) => `${home.track(each)}\n`).join('')}`,
  );
  await call('playlist.move', { name, row: 1, to: 3 });
  await call('playlist.remove-rows', { name, rows: [2] });
  expect(await namesIn(player, name)).toEqual(['b', 'a']);

  await expect(call('playlist.add', { name, inputs: [home.track('typo')] })).rejects.toThrow(
    /typo/,
  );
  await expect(call('playlist.remove-rows', { name, rows: [1, 3] })).rejects.toThrow(/no row 3/);
  await expect(call('playlist.save', { name })).rejects.toThrow(/queue is empty/);
  await expect(call('playlist.add', { name: '../x', inputs: [home.music] })).rejects.toThrow(
    /slash/,
  );
  await expect(call('playlist.load', { name: 'typo' })).rejects.toThrow(/no playlist "typo"/);

  await call('playlist.remove', { name });
  expect(await call('playlist.list')).toEqual([]);
  await call('playlist.restore', { name });
  await call('playlist.clear', { name });
  expect(await namesIn(player, name)).toEqual([]);
  await call('playlist.restore', { name });
  await call('playlist.load', { name });
  await call('playlist.save', { name: 'copy' });
  await expect(call('playlist.rename', { name, to: 'copy' })).rejects.toThrow(/already/);
  await call('playlist.rename', { name, to: 'evening' });
  expect(await namesIn(player, 'copy')).toEqual(['b', 'a']);
  expect((await home.run('ctl', 'playlist', 'list')).stdout).toBe('copy\nevening\n');

  const text = '\ufeff#EXTM3U\r\n../../../music/c.wav\r\n';
  writeFileSync(home.data('playlists/By hand.M3U'), Buffer.from(text, 'utf16le'));
  await call('playlist.add', { name: 'By hand', inputs: [home.track('a')] });
  expect(await namesIn(player, 'By hand')).toEqual(['c', 'a']);
  await player.quit();
}, 60_000);

test('ratings, plays and playlists outlast a crash, a deleted cache and a move', async () => {
  const home = listener();
  let player = await home.daemon();
  await player.call('playlist.add', { name: 'mine', inputs: [home.track('b'), home.track('a')] });
  await player.call('playlist.search', { name: 'best', query: ['rating:4..5'] });
  await player.call('rating', { stars: 4, path: home.track('b') });
  await expect(player.call('rating', { stars: 6, path: home.track('b') })).rejects.toThrow(
    /0 to 5/,
  );
  await player.call('open', { inputs: [home.track('a')] });
  await until(async () => (await player.call('history')).length === 1, 'a listen');
  player.cli.child.kill('SIGKILL');
  await player.cli.ended;

  appendFileSync(home.data('tracks.jsonl'), '{"path":"/half a li');
  rmSync(home.env.XDG_CACHE_HOME, { recursive: true, force: true });
  mkdirSync(join(home.music, 'sorted'));
  renameSync(home.track('a'), home.track('sorted/one'));
  renameSync(home.track('b'), home.track('sorted/two'));

  const found = JSON.parse((await home.run('find', 'rating:4', '--json')).stdout);
  expect(found.map(({ path }) => path)).toEqual([home.track('sorted/two')]);

  renameSync(home.track('sorted/two'), home.track('three'));
  player = await home.daemon();
  expect(await namesIn(player, 'mine')).toEqual(['three', 'one']);
  expect(readFileSync(home.data('playlists/mine.m3u8'), 'utf8')).toContain(home.track('three'));
  expect(await player.call('history')).toMatchObject([
    { path: home.track('sorted/one'), plays: 1 },
  ]);
  expect((await player.call('library.search', { query: 'plays:1' })).length).toBe(1);
  expect(await namesIn(player, 'best')).toEqual(['three']);
  await player.call('rating', { stars: 5, path: home.track('c') });
  expect((await namesIn(player, 'best')).sort()).toEqual(['c', 'three']);
  await player.quit();
}, 60_000);
