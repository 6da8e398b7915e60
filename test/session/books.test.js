import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { bookOf, isBook } from '../../src/session/books/recognise.js';
import { Config } from '../../src/system/config.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';

const DAEMON = ['daemon', '--output', 'null'];

/** A minute of audio with a RIFF INFO genre and album. */
function tagged(genre, album) {
  const chunk = (id, body) => {
    const head = Buffer.from(`${id}....`);
    head.writeUInt32LE(body.length, 4);
    return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
  };
  const fields = [
    chunk('IGNR', Buffer.from(`${genre}\0`)),
    chunk('IPRD', Buffer.from(`${album}\0`)),
  ];
  const info = chunk('LIST', Buffer.concat([Buffer.from('INFO'), ...fields]));
  return chunk('RIFF', Buffer.concat([wav(numbered(60 * 8000), 8000).subarray(8), info]));
}

const FILES = {
  'song.wav': tagged('Rock', 'Songs'),
  'show/1.wav': tagged('Podcast', 'Show'),
  'show/2.wav': tagged('Podcast', 'Show'),
  'book/CD 1/a.wav': tagged('Audiobook', 'Tale'),
  'book/CD 2/b.wav': tagged('Audiobook', 'Tale'),
  'book/CD 2/c.wav': tagged('Audiobook', 'Tale'),
};

/** Opens an input, and resolves to the file and the whole ten seconds at which it starts. */
async function open(player, { cwd }, input, options) {
  const before = (await player.call('status')).track?.serial;
  await player.call('open', { inputs: [input], cwd, options });
  const { track, position } = await player.statusWhen(
    ({ track }) => track?.genre && track.serial !== before,
  );
  return [basename(track.path), 10 * Math.floor(position / 10)];
}

async function seek(player, seconds) {
  await player.call('seek', [seconds]);
  await player.statusWhen(({ position }) => position > seconds);
}

test('books and episodes resume each on its own after music and a restart', async () => {
  const home = household(FILES);
  const first = await home.start(...DAEMON);
  for (const [input, seconds] of [
    ['show/1.wav', 20],
    ['show/2.wav', 30],
    ['song.wav', 40],
  ]) {
    await open(first, home, input);
    await seek(first, seconds);
  }
  expect(await open(first, home, 'book')).toEqual(['a.wav', 0]);
  await first.call('next');
  await first.statusWhen(({ track }) => track?.path.endsWith('b.wav') && track.genre);
  await seek(first, 40);
  expect(await open(first, home, 'song.wav')).toEqual(['song.wav', 0]);
  await first.quit();
  expect(JSON.parse(readFileSync(home.stateFile('places.json'), 'utf8')).version).toBe(1);

  const second = await home.start(...DAEMON);
  await second.statusWhen(({ track }) => track);
  expect(await open(second, home, 'book')).toEqual(['b.wav', 40]);
  expect(await open(second, home, 'show/2.wav')).toEqual(['2.wav', 30]);
  expect(await open(second, home, 'show')).toEqual(['1.wav', 20]);
  expect(await open(second, home, 'show/2.wav', { startSeconds: 0 })).toEqual(['2.wav', 0]);

  // A part that was heard to its end leads on to the next one.
  await open(second, home, 'book');
  await second.call('stop-after');
  await second.call('seek', [59.7]);
  await second.statusWhen(({ state }) => state === 'stopped');
  expect(await open(second, home, 'book')).toEqual(['c.wav', 0]);
  await second.quit();
});

test('the rules for what is a book come from the config file', async () => {
  const XDG_CONFIG_HOME = scratch({ 'chainplay/config.toml': '[books]\nminutes = 0.5\n' });
  const home = household(FILES, { XDG_CONFIG_HOME });
  const player = await home.start(...DAEMON);
  await open(player, home, 'song.wav');
  await seek(player, 20);
  await player.call('seek', [21]);
  await player.call('loop', [20, 25]);
  expect((await player.call('status')).loop).toEqual({ start: 20, end: 25 });
  await open(player, home, 'show');
  expect(await open(player, home, 'song.wav')).toEqual(['song.wav', 20]);
  await player.quit();
  expect(new Config('[books]\nminutes = "long"').problems).toEqual([
    'config.toml:2: minutes takes a number from 0',
  ]);
});

test('chapters, the extension, the genre or the length make a book', () => {
  const { books } = new Config();
  const item = (name, tags) => ({ entry: { path: join('/music', name) }, tags });
  const chapters = [0, 9].map((start) => ({ title: 'Part', start }));
  expect(isBook(item('a.mp3', { genres: ['Rock'] }), 1799, books)).toBe(false);
  expect(isBook(item('a.mp3'), 1800, books)).toBe(true);
  expect(isBook(item('a.M4B'), 60, books)).toBe(true);
  expect(isBook(item('a.mp3', { chapters }), 60, books)).toBe(true);
  expect(isBook(item('a.mp3', { genres: ['audio books'] }), 60, books)).toBe(true);
  expect(bookOf(item('a.mp3', { album: 'Tale (Disc 2)' }))).toBe(
    bookOf(item('b.mp3', { album: 'Tale' })),
  );
});
