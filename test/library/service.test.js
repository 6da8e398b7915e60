import { cpSync, mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Library } from '../../dist/src/library/library.js';
import { listInProcess } from '../../dist/src/library/scan/start.js';
import { LibraryService } from '../../dist/src/library/service/client.js';
import { expandInputs } from '../../dist/src/playlist/inputs.js';
import { expandWithRecords } from '../../dist/src/queue/recorded-folders.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { until } from '../support/sound-server.js';
import { album, SHEET, song } from './music.js';

const MUSIC = {
  ...album('r', { artist: 'R.E.M.', album: 'Green', year: 1988, seconds: 0.1 }, ['Pop', 'Stand']),
  ...album('a', { artist: 'Air', album: 'Moon', year: 1998, seconds: 0.1 }, ['Femme']),
};

function foldersFor(root) {
  const config = scratch({ 'chainplay/config.toml': `[library]\nfolders = ["${root}"]` });
  return { XDG_CONFIG_HOME: config, XDG_CACHE_HOME: scratch() };
}
const titlesOf = (tracks) => tracks.map(({ title }) => title);
async function gathered(batches) {
  const entries = [];
  for await (const batch of batches) entries.push(...batch);
  return entries;
}

test('find scans first, with or without a player, and gives library order', async () => {
  const root = scratch(MUSIC);
  const home = household({}, foldersFor(root));
  const find = async (...words) => JSON.parse((await home.run('find', ...words, '--json')).stdout);
  expect(await find('rem', 'stand')).toMatchObject([
    {
      ...{ path: join(root, 'r/take 1.wav'), artists: ['R.E.M.'], track: 2, year: 1988 },
      ...{ disc: null, chapters: [], format: { sampleRate: 8000, channels: 1 } },
    },
  ]);
  await home.start('daemon', '--output', 'null');
  writeFileSync(join(root, 'new.wav'), song({ artist: 'Björk', title: 'Army', year: 1995 }));
  expect(titlesOf(await find('year:1980..'))).toEqual(['Femme', 'Army', 'Pop', 'Stand']);
  expect(await home.run('find', 'year:then')).toMatchObject({ status: 2, stdout: '' });
});

test('library order follows sort names, sides and the discs of cue sheets', async () => {
  const sides = ['B1', 'A2', 'A1'].map((track, i) => [
    `e/${i}.wav`,
    song({ artist: 'Ada Example', artistSort: 'Example, Ada', album: 'LP', title: track, track }),
  ]);
  const discs = [2, 1].flatMap((disc, i) => [
    [`n/${i}.wav`, song({ seconds: 3 })],
    [`n/${i}.cue`, `REM DISCNUMBER ${disc}\n${SHEET.replace('image', i)}`],
  ]);
  const root = scratch({ ...MUSIC, ...Object.fromEntries([...sides, ...discs]) });
  const { stdout } = await household({}, foldersFor(root)).run('find', '', '--json');
  expect(JSON.parse(stdout).map(({ disc, title }) => `${disc ?? ''}${title}`)).toEqual([
    ...['Femme', 'A1', 'A2', 'B1'],
    ...['1Be My Husband', '1Sinnerman', '2Be My Husband', '2Sinnerman', 'Pop', 'Stand'],
  ]);
});

test('--find plays the matches, and fails when there are none', async () => {
  const home = household({}, foldersFor(scratch(MUSIC)));
  const played = await home.run('--output', 'null', '--find', 'rem', 'green');
  expect(played.status).toBe(0);
  expect(played.stderr).toMatch(/Pop[\s\S]*Stand/);
  expect(played.stderr).not.toContain('Femme');
  const none = await home.run('--output', 'null', '--find', 'zzz');
  expect(none).toMatchObject({ status: 1, stderr: expect.stringContaining('matches "zzz"') });
});

test('a new album appears by itself, and a disk that goes and returns loses nothing', async () => {
  const root = scratch(MUSIC);
  const player = await household({}, foldersFor(root)).start('daemon', '--output', 'null');
  const tracks = async (query = '') => (await player.call('library.search', { query })).entries;
  expect(titlesOf(await tracks())).toEqual(['Femme', 'Pop', 'Stand']);
  cpSync(scratch(album('b/post', { artist: 'Björk' }, ['Army'])), root, { recursive: true });
  await until(async () => (await tracks('army')).length === 1, 'the new album');
  renameSync(root, `${root}-away`);
  await until(async () => (await tracks()).filter(({ isAway }) => isAway).length === 4, 'away');
  renameSync(`${root}-away`, root);
  await until(async () => (await tracks()).filter(({ isAway }) => !isAway).length === 4, 'back');

  await player.call('library.queue', { mode: 'add', query: 'rem' });
  const replacing = player.call('library.queue', { mode: 'open', query: 'zzz' });
  await expect(replacing).rejects.toThrow('nothing in the library matches');
  expect(titlesOf((await player.call('queue.list')).entries)).toEqual(['Pop', 'Stand']);
}, 60_000);

function opened(root) {
  Object.assign(process.env, foldersFor(root), { XDG_STATE_HOME: scratch() });
  const warnings = [];
  const library = new Library([root], { changed() {}, warn: (text) => warnings.push(text) });
  onTestFinished(() => library.close());
  const rescan = () => library.scan().then(() => library.scanned());
  const titles = (query) =>
    Array.from(library.find(query), (i) => library.collection.track(i).title);
  return { library, warnings, rescan, titles };
}

test('folders beyond the limit of watches are polled, with one warning', async () => {
  const root = scratch(MUSIC);
  const { library, warnings, rescan, titles } = opened(root);
  library.watch({ mostWatches: 1, folderPollMs: 1000 });
  await rescan();
  writeFileSync(join(root, 'r/new.wav'), song({ title: 'Late' }));
  await until(() => titles('late').length === 1, 'the new track');
  expect(warnings).toEqual([expect.stringContaining('only 1 of 3 folders')]);
});

test('a track keeps the time when it was first seen, through edits and moves', async () => {
  const root = scratch(MUSIC);
  const age = (name) => utimesSync(join(root, name), 1e9, 1e9);
  age('a/take 1.wav');
  const { rescan, titles } = opened(root);
  await rescan();
  writeFileSync(join(root, 'copied.wav'), song({ title: 'Copied' }));
  age('copied.wav');
  renameSync(join(root, 'a'), join(root, 'moved'));
  await rescan();
  writeFileSync(join(root, 'moved/take 1.wav'), song({ title: 'Edited' }));
  await rescan();
  expect(titles('added:30d')).toEqual(['Pop', 'Stand', 'Copied']);
});

test("a folder's records and its listing are what the disk gives, until it changes", async () => {
  const names = ['10.wav', '2.wav', 'b/1.wav', 'B 2/x.wav', 'c.wav', 'c/é.wav', '.hidden/a.wav'];
  const root = scratch({
    ...Object.fromEntries(names.map((name) => [name, song({ title: name })])),
    'n/image.wav': song({ seconds: 5 }),
    'n/a.cue': SHEET,
    'n/bonus.wav': song(),
  });
  await opened(root).rescan();
  const service = new LibraryService(() => {});
  onTestFinished(() => service.close());
  const disk = await gathered(expandInputs([root], { onProblem() {} }));
  const places = (entries) =>
    entries.map(({ path, start, end, title }) => [path, start, end, title]);
  expect(disk).toHaveLength(9);
  expect(places(await gathered((await service.entriesUnder(root))(0)))).toEqual(places(disk));
  const listed = await listInProcess(root, new AbortController().signal);
  expect(await gathered(listed(2))).toEqual(disk.slice(2));
  rmSync(join(root, 'b/1.wav'));
  expect(await service.entriesUnder(root)).toBeUndefined();
  expect(await service.entriesUnder(join(root, 'c'))).toBeDefined();
});

test.for([
  ['agree', 0],
  ['disagree', 1],
])('a large folder is queued whole when its records %s with the disk', async ([, shift]) => {
  const root = scratch();
  const paths = Array.from({ length: 400 }, (_, i) => join(root, `${i >> 2}/${i}.mp3`));
  for (const path of paths) {
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, '');
  }
  async function* recorded(from) {
    yield paths.slice(from + shift).map((path) => ({ path, title: 'recorded' }));
  }
  const entries = await gathered(expandWithRecords(root, { onProblem() {} }, async () => recorded));
  expect(entries.map(({ path }) => path)).toEqual(paths);
  expect(entries.at(-1).title).toBe(shift ? undefined : 'recorded');
});
