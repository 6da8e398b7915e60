import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../../dist/src/remote/client.js';
import { enqueue } from '../../dist/src/ui/views/library/enqueue.js';
import { album, SHEET, song } from '../library/music.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { startScreen } from '../support/tmux.js';

const MUSIC = {
  ...album('a', { artist: 'Air', album: 'Moon', seconds: 60 }, ['Femme', 'Kelly']),
  ...album('h', { artist: 'Björk', album: 'Homogenic', year: 1997 }, ['Hunter', 'Jóga']),
  ...album('p', { artist: 'Björk', album: 'Post', year: 1995 }, ['Army', 'Isobel']),
  'n/image.wav': song({ seconds: 60 }),
  'n/image.cue': SHEET,
};

async function startLibrary(context) {
  const root = scratch(MUSIC);
  const config = `[library]\nfolders = ["${root}"]`;
  const screen = startScreen(context, ['--output', 'null'], { config });
  await screen.shows('Library');
  screen.press('2');
  await screen.shows('8 tracks · 4 albums · 3 artists');
  const queueIs = (titles) =>
    screen.until(async () => {
      const { entries } = await screen.ctl('queue', 'list');
      return entries.map(({ title }) => title).join(' ') === titles;
    });
  return { ...screen, root, queueIs };
}

test('an artist, an album and a track can be played, added and put next', async (context) => {
  const screen = await startLibrary(context);
  screen.press('j', 'l', 'j', 'Enter');
  await screen.shows(/▸ +1 +Femme/);
  screen.press('h', 'j', 'a');
  await screen.queueIs('Femme Kelly Army Isobel Hunter Jóga');
  screen.press('k', 'J', 'e');
  await screen.queueIs('Femme Hunter Jóga Kelly Army Isobel Hunter Jóga');
  screen.press('h', 'j', 'l', 'G', 'O');
  await screen.queueIs('Sinnerman');
  await screen.until(async () => (await screen.ctl('status')).track?.start === 2);
});

test('a search narrows as it is typed, and what it finds can be queued', async (context) => {
  const screen = await startLibrary(context);
  screen.type('/BJORK');
  expect(await screen.shows('4 tracks · 2 albums')).not.toContain('Femme');
  screen.type(' joga');
  await screen.shows('1 track ·');
  screen.press('Enter', 'A');
  await screen.queueIs('Jóga');
  screen.press('Escape');
  await screen.shows('8 tracks');
  screen.press('k', 'a');
  await screen.queueIs('Jóga Hunter');
  screen.type('/jo bj\ra');
  await screen.queueIs('Jóga Hunter Jóga');
  screen.type('/zzz');
  await screen.shows('Nothing matches “zzz”');
});

test('a search for an artist or an album selects all of it', async (context) => {
  const screen = await startLibrary(context);
  screen.type('/homogenic\ra');
  await screen.queueIs('Hunter Jóga');
  screen.type('/bjork\ra');
  await screen.queueIs('Hunter Jóga Army Isobel Hunter Jóga');
});

test('browsing by year lists the latest first, and queues in that order', async (context) => {
  const screen = await startLibrary(context);
  screen.type('byear\r');
  await screen.shows(/All years.*\n 1997 .*\n 1995 .*\n No year/);
  screen.press('A');
  await screen.queueIs('Hunter Jóga Army Isobel Femme Kelly Be My Husband Sinnerman');
});

test('a rescan keeps the cursor on its track, and shows what is away', async (context) => {
  const screen = await startLibrary(context);
  screen.press('j', 'j', 'l', 'G');
  writeFileSync(join(screen.root, 'new.wav'), song({ artist: 'ABBA', title: 'SOS' }));
  screen.press('u');
  await screen.shows('ABBA');
  screen.press('a');
  await screen.queueIs('Jóga');
  renameSync(screen.root, `${screen.root}-away`);
  screen.press('u');
  await screen.shows(/Jóga +away/);
});

test('an empty library asks for a folder', async (context) => {
  const screen = startScreen(context, ['--output', 'null'], { env: { HOME: scratch() } });
  await screen.shows('Library');
  screen.press('2');
  await screen.shows('There is no music in ~/Music');
  screen.type(`F${scratch(MUSIC)}\r`);
  await screen.shows('8 tracks');
});

test('more tracks than fit one message are queued in order', async () => {
  const home = household({ 'a.wav': song({ seconds: 600 }) });
  await home.start('daemon', '--output', 'null');
  process.env.CHAINPLAY_SOCKET = home.env.CHAINPLAY_SOCKET;
  const client = await Client.connect();
  delete process.env.CHAINPLAY_SOCKET;
  const context = { call: (method, params) => client.call(method, params), say() {} };
  const names = (letter) => Array.from({ length: 600 }, (_, i) => letter + i);
  for (const [method, letter] of [
    ['open', 'o'],
    ['queue.add', 'a'],
    ['queue.next', 'n'],
    ['queue.play', 'p'],
  ]) {
    const entry = { path: join(home.cwd, 'a.wav'), album: 'x'.repeat(4000) };
    const inputAt = (i) => ({ ...entry, title: letter + i });
    await enqueue(context, method, { label: '', count: 600, inputAt });
  }
  const pages = [0, 1000, 2000].map((from) => client.call('queue.list', { from }));
  const titles = (await Promise.all(pages)).flatMap(({ entries }) => entries.map((e) => e.title));
  client.close();
  expect(titles).toEqual([
    'o0',
    ...names('p'),
    ...names('n'),
    ...names('o').slice(1),
    ...names('a'),
  ]);
});
