import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { numbered, wav } from '../support/signals.js';

const minute = wav(numbered(60 * 8000), 8000);
const short = wav(numbered(800), 8000);
const DAEMON = ['daemon', '--output', 'null'];
const heard = ({ track }) => track;
const savedIn = (home) => JSON.parse(readFileSync(home.stateFile('position.json'), 'utf8'));

/** A household that has quit, paused 21.5 s into drive/b.wav, with `more` queued after it. */
async function pausedOnDrive(...more) {
  const home = household({ 'drive/a.wav': minute, 'drive/b.wav': minute, 'c.wav': minute });
  const player = await home.start(...DAEMON, 'drive', ...more);
  await player.statusWhen(({ queueLength, track }) => queueLength === 2 + more.length && track);
  for (const call of [['pause'], ['next'], ['seek', [21.5]]]) await player.call(...call);
  await player.quit();
  const move = (from, to) => renameSync(join(home.cwd, from), join(home.cwd, to));
  return { home, unplug: () => move('drive', 'away'), plug: () => move('away', 'drive') };
}

test('the place outlasts runs without its drive, and play returns to it', async () => {
  const { home, unplug, plug } = await pausedOnDrive();
  unplug();
  expect((await home.run('--output', 'null')).status).toBe(1);
  expect(savedIn(home)).toMatchObject({ index: 1, seconds: 21.5 });
  const { call, statusWhen } = await home.start(...DAEMON);
  await statusWhen(({ state, index }) => state === 'stopped' && index === 1);
  plug();
  await call('play');
  const { index, position } = await statusWhen(heard);
  expect([index, position >= 21.5]).toEqual([1, true]);
});

test('a paused player that skips to a track on another drive keeps the place', async () => {
  const { home, unplug } = await pausedOnDrive('c.wav');
  unplug();
  const player = await home.start(...DAEMON);
  await player.statusWhen(({ index }) => index === 2);
  await player.quit();
  expect(savedIn(home)).toMatchObject({ state: 'paused', index: 1, seconds: 21.5 });
});

test('the place in a deleted track is given up', async () => {
  const { home } = await pausedOnDrive();
  rmSync(join(home.cwd, 'drive/b.wav'));
  await home.run('--output', 'null');
  expect(savedIn(home)).toEqual({ version: 1, state: 'stopped', seconds: 0 });
});

test.for([
  ['queue.jsonl', '{"version":2,"count":1}\n{"uri":"a"}\n'],
  ['position.json', '{\n  "version": 2\n}\n'],
])('a newer %s is left as it is when inputs are given', async ([name, text]) => {
  const home = household({ 'a.wav': short, [`state/chainplay/${name}`]: text });
  const { stderr } = await home.run('--output', 'null', 'a.wav');
  expect(stderr).toContain('a newer chainplay wrote it');
  expect(readFileSync(home.stateFile(name), 'utf8')).toBe(text);
});

test('players on two sockets each keep their own queue', async () => {
  const first = household({ 'a.wav': minute });
  const second = household({ 'b.wav': minute }, { XDG_STATE_HOME: first.env.XDG_STATE_HOME });
  const play = async (home, ...inputs) => {
    const player = await home.start(...DAEMON, ...inputs);
    const { track, volume } = await player.statusWhen(heard);
    return { ...player, volume, name: basename(track.path) };
  };
  const earlier = await play(first, 'a.wav');
  await earlier.call('volume', [12]);
  await earlier.quit();
  const later = await play(second, 'b.wav');
  expect(later.volume).toBe(12);
  await later.quit();
  const both = await Promise.all([play(first), play(second)]);
  expect(both.map(({ name }) => name)).toEqual(['a.wav', 'b.wav']);
});

test('the default socket keeps its state when another kind of login moves it', async () => {
  const logIn = (env) => {
    const home = household({ 'a.wav': short }, { CHAINPLAY_SOCKET: '', ...env });
    home.env.XDG_RUNTIME_DIR = home.cwd;
    return home;
  };
  const desktop = logIn();
  const remote = logIn({ XDG_STATE_HOME: desktop.env.XDG_STATE_HOME });
  for (const home of [desktop, remote]) await home.run('--output', 'null', 'a.wav');
  expect(readdirSync(desktop.stateFile(''))).not.toContain('players');
  expect(readFileSync(desktop.stateFile('queue.jsonl'), 'utf8')).toContain(remote.cwd);
});
