import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseWords } from '../../src/remote/words.js';
import { startCli } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const minute = wav(numbered(60 * 8000), 8000);

test.for([
  ['seek 1:30', 'seek', { seconds: 90 }],
  ['seek -1:30', 'seek', { seconds: -90, relative: true }],
  ['volume +5', 'volume', { percent: 5, relative: true }],
  ['vol -10%', 'volume', { percent: -10, relative: true }],
  ['prev', 'previous', {}],
  ['add a.flac', 'queue.add', { inputs: ['a.flac'] }],
  ['preamp -3', 'preamp', { db: -3 }],
  ['shuffle', 'shuffle', {}],
  ['queue', 'queue.list', {}],
  ['queue move 0 7 9', 'queue.move', { index: 0, ids: [7, 9] }],
  ['queue save --force a.pls', 'queue.save', { path: 'a.pls', force: true }],
  ['chain.bypass eq OFF', 'chain.bypass', { id: 'eq', on: false }],
  ['chain set peq file=a=b.txt', 'chain.set', { id: 'peq', values: { file: 'a=b.txt' } }],
])('the words "%s" are a call of %s', ([words, method, params]) => {
  expect(parseWords(words.split(' '))).toEqual({ method, params });
});

test.for([
  ['louder', /no command "louder"; there are status, play/],
  ['chain swap', /no command "chain swap"; there are chain list, chain add/],
  ['seek', /seconds is missing; write seek TIME/],
  ['seek soon', /"soon" is not understood/],
  ['pause now', /"now" is one word too many/],
])('the words "%s" are refused with what to write', ([words, message]) => {
  expect(() => parseWords(words.split(' '))).toThrow(message);
});

test('ctl drives the queue and the chain, with paths from its own folder', async () => {
  const list = '#EXTM3U\n#EXTINF:60,Björk - Jóga\x1b[2J\n#EXTART:Björk\na.wav\n';
  const home = household({
    'a.wav': minute,
    'b.wav': minute,
    'l.m3u8': list,
    'sub/eq.txt': 'Preamp: -3 dB',
  });
  const { call, statusWhen } = await home.start('daemon', '--output', 'null');
  const ctl = (...words) =>
    startCli(['ctl', ...words], { cwd: `${home.cwd}/sub`, env: home.env }).ended;
  await ctl('open', '../l.m3u8', '../b.wav');
  await statusWhen(({ position }) => position > 0);
  await call('pause');
  await ctl('seek', '0:30');
  await ctl('seek', '-5');
  expect((await ctl('chain', 'add', 'peq,file=eq.txt')).stdout).toBe('peq\n');
  const format = '{{{state}}} {artist}/{title} {position}/{duration} {filters}';
  expect((await ctl('status', '--format', format)).stdout).toBe(
    '{paused} Björk/Jóga\ufffd[2J 0:25/1:00 peq\n',
  );
  expect(JSON.parse((await ctl('status', '--json')).stdout)).toMatchObject({
    position: 25,
    queueLength: 2,
  });
  expect(await call('chain.response', ['peq', [1000]])).toEqual([expect.closeTo(-3, 5)]);
  expect(await call('queue.find', { text: 'JOGA bjork', from: 1 })).toBe(0);
  await call('chain.add', ['gain']);
  await ctl('chain', 'link', 'midi.cc7=gain.db');
  expect((await ctl('chain')).stdout).toContain('db=0 dB (linked to midi.cc7)');
  await ctl('queue', 'save', 'saved.pls');
  expect(readFileSync(`${home.cwd}/sub/saved.pls`, 'utf8')).toContain('File2=../b.wav');
  expect(await ctl('volume', '101')).toMatchObject({
    status: 2,
    stderr: 'chainplay: the volume takes 0 to 100, not 101\n',
  });
  expect((await ctl('status', '--format', '{nope}')).status).toBe(2);
});

test('status --follow prints a line for each change, until the player ends', async () => {
  const home = household();
  const { call, quit } = await home.start('daemon', '--output', 'null');
  const bar = startCli(['ctl', 'status', '--follow', '--format', '{volume}'], home);
  await until(() => bar.stdout === '100\n');
  await call('volume', [30]);
  await until(() => bar.stdout === '100\n30\n');
  await quit();
  expect((await bar.ended).status).toBe(0);
});
