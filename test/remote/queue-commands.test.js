import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const song = wav(numbered(100 * 8000), 8000);
const FILES = {
  ...Object.fromEntries([...'abcde'].map((name) => [`${name}.wav`, song])),
  'notes.txt': 'no music here',
  'broken.flac': 'fLaC, and no more',
  'gone.m3u': 'x.wav\ny.wav\n',
  'empty.m3u': '#EXTM3U\n',
  'pictures/cover.jpg': 'x',
};

/** Starts a player with a, b and c, paused 40 s into b. */
async function pausedInB() {
  const home = household(FILES);
  const player = await home.start('daemon', '--output', 'null');
  const { call, statusWhen } = player;
  await call('open', { inputs: ['a.wav', 'b.wav', 'c.wav'] });
  await call('play', { id: 2, row: true });
  await statusWhen(({ track }) => track?.id === 2);
  await call('pause');
  await call('seek', { percent: 40 });
  const names = async () =>
    (await call('queue.list')).entries.map(({ path }) => basename(path)[0]).join('');
  const isBack = async () => {
    expect(await call('status')).toMatchObject({ state: 'paused', position: 40, id: 2, row: 2 });
    expect(await names()).toBe('abc');
  };
  return { ...player, home, names, isBack };
}

test('inputs with nothing playable change nothing, whatever the command', async () => {
  const { call, home, isBack } = await pausedInB();
  for (const method of ['open', 'queue.add', 'queue.next', 'queue.play']) {
    for (const input of [
      'typo.wav',
      'notes.txt',
      'broken.flac',
      'gone.m3u',
      'empty.m3u',
      'pictures',
    ])
      await expect(call(method, { inputs: [input] })).rejects.toThrow('the queue is unchanged');
  }
  await expect(call('open', { inputs: ['typo'], options: { volume: 3 } })).rejects.toThrow();
  expect((await call('status')).volume).toBe(100);
  expect(await home.run('ctl', 'open', 'typo.wav')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('typo.wav: no such file'),
  });
  await isBack();
});

test('undo returns to the place that an edit lost, and leaves a listener who moved on', async () => {
  const { call, names, isBack } = await pausedInB();
  for (const [method, params, after] of [
    ['queue.clear', {}, ''],
    ['open', { inputs: ['d.wav', 'e.wav'] }, 'de'],
    ['queue.remove', { ids: [2] }, 'ac'],
    ['queue.play', { inputs: ['d.wav'] }, 'abdc'],
    ['queue.sort', { fields: ['title'], reverse: true }, 'cba'],
    ['queue.move', { index: 1, ids: [3], row: true }, 'cab'],
  ]) {
    await call(method, params);
    await call('queue.undo');
    await isBack();
    await call('queue.redo');
    expect(await names()).toBe(after);
    await call('queue.undo');
    await isBack();
  }
  await call('queue.remove', { ids: [2] });
  await call('play', { id: 1 });
  await call('queue.undo');
  expect([await names(), (await call('status')).id]).toEqual(['abc', 1]);
});

test.for(['off', 'on', 'album'])(
  'with shuffle %s, play next keeps the order asked',
  async (mode) => {
    const { call } = await pausedInB();
    await call('shuffle', { on: mode !== 'off', album: mode === 'album' });
    await call('queue.next', { inputs: ['e.wav'] });
    await call('queue.promote', { ids: [1] });
    await call('queue.next', { inputs: ['d.wav'] });
    await call('queue.add', { inputs: Array(20).fill('c.wav') });
    for (const id of [4, 1, 5]) {
      await call('next');
      expect((await call('status')).id).toBe(id);
    }
  },
);

test('ctl names rows and ids, and a bar with --wait outlasts the player', async () => {
  const { home, quit } = await pausedInB();
  const ctl = async (...words) => (await home.run('ctl', ...words)).stdout;
  await ctl('queue', 'remove', '--row', '1');
  await ctl('seek', '+10%');
  await ctl('shuffle', 'album');
  expect(await ctl('queue')).toMatch(/^ *2 +row 1 .*b\.wav\n *3 +row 2 /);
  expect(await ctl('status')).toMatch(/0:50[^$]*track 1 of 2 \(id 2\).*shuffle album/);
  const format = '[{composer}: ]{row} {shuffle}';
  const bar = startCli(['ctl', 'status', '--follow', '--wait', '--format', format], home);
  await until(() => bar.stdout === '1 album\n');
  await quit();
  await until(() => bar.stdout === '1 album\n\n');
  await home.start('daemon', '--output', 'null');
  await until(() => bar.stdout === '1 album\n\n1 album\n');
  bar.child.kill();
});
