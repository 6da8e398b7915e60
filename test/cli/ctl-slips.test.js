import { expect, test } from 'vitest';
import { table } from '../../src/cli/stdout.js';
import { parseWords } from '../../src/remote/words.js';
import { startCli } from '../support/cli.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { wav } from '../support/signals.js';

const SONG = wav([new Float32Array(800)], 8000);

async function idlePlayer() {
  const home = household({ 'a.wav': SONG, 'b c.wav': SONG }, { XDG_DATA_HOME: scratch() });
  const player = await home.start('daemon', '--output', 'null');
  const pipe = (input, ...words) => {
    const cli = startCli(['ctl', ...words], home);
    cli.child.stdin.on('error', () => {}).end(input);
    return cli.ended;
  };
  return { home, player, pipe };
}

test('ctl add - queues the paths on standard input, in order, however many', async () => {
  const { player, pipe } = await idlePlayer();
  const { status } = await pipe(`${'a.wav\r\n'.repeat(2000)}\nb c.wav`, 'add', '-');
  expect(status).toBe(0);
  const { length, entries } = await player.call('queue.list', { from: 1999 });
  expect(length).toBe(2001);
  expect(entries.map(({ path }) => path.split('/').at(-1))).toEqual(['a.wav', 'b c.wav']);
});

test('audio piped to ctl is refused, with the way to play it', async () => {
  const { player, pipe } = await idlePlayer();
  for (const input of ['-', '/dev/fd/0']) {
    const refused = await pipe(SONG, 'add', input);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('chainplay -') });
  }
  expect((await player.call('queue.list')).length).toBe(0);
});

test('a mistyped playlist is answered with the names of the playlists', async () => {
  const { home, player } = await idlePlayer();
  await player.call('playlist.add', { name: 'fav', inputs: ['a.wav'], cwd: home.cwd });
  await expect(player.call('playlist.load', { name: 'fva' })).rejects.toThrow(
    'there is no playlist "fva"; the playlists are: fav',
  );
});

test('prev is short for previous after chapter too', () => {
  expect(parseWords(['chapter', 'prev']).method).toBe('chapter.previous');
});

test('an undo with nothing to undo is a failure, not a wrong call', async () => {
  const { home } = await idlePlayer();
  for (const what of ['queue', 'chain'])
    expect((await home.run('ctl', what, 'undo')).status).toBe(1);
});

test('one very long name does not widen a table', async () => {
  const rows = [
    ['eq', 'filter'],
    ['gain', 'filter'],
    ['lv2:a-long-name', 'filter'],
  ];
  expect(await table(rows, 8)).toEqual([
    '  eq    filter',
    '  gain  filter',
    '  lv2:a-long-name  filter',
  ]);
});
