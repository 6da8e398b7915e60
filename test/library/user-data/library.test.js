import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { Library } from '../../../dist/src/library/library.js';
import { trackJournal } from '../../../dist/src/library/user-data/track-journal.js';
import { scratch } from '../../support/scratch.js';
import { SHEET, song } from '../music.js';

beforeEach(() => {
  for (const kind of ['CACHE', 'STATE', 'CONFIG', 'DATA'])
    process.env[`XDG_${kind}_HOME`] = scratch();
});

/** Scans with a new library, and returns the titles that match. */
async function titles(folder, query, warnings = []) {
  const library = new Library([folder], { changed() {}, warn: (text) => warnings.push(text) });
  await library.scan();
  await library.scanned();
  library.close();
  return Array.from(library.find(query), (index) => library.collection.track(index).title);
}

test('a rating follows a file that is retagged as it moves, and belongs to one track of an image', async () => {
  const tags = { title: 'Dusk', artist: 'Ada' };
  const folder = scratch({
    'a.wav': song(tags),
    'image.wav': song({ seconds: 4 }),
    'image.cue': SHEET,
  });
  await trackJournal().append([
    { path: join(folder, 'a.wav'), rating: 5 },
    { path: join(folder, 'image.wav'), start: 2, rating: 3 },
  ]);
  expect(await titles(folder, 'rating:3')).toEqual(['Sinnerman']);
  rmSync(join(folder, 'a.wav'));
  writeFileSync(join(folder, 'live.wav'), song({ ...tags, seconds: 5 }));
  writeFileSync(join(folder, 'moved.wav'), song({ ...tags, genre: 'Jazz' }));
  expect(await titles(folder, 'rating:5 genre:jazz')).toEqual(['Dusk']);
}, 30_000);

test('the time at which a file was first seen outlasts the cache', async () => {
  const folder = scratch({ 'old.wav': song({ title: 'Old' }) });
  utimesSync(join(folder, 'old.wav'), 1000, 1000);
  await titles(folder, '');
  writeFileSync(join(folder, 'new.wav'), song({ title: 'New' }));
  utimesSync(join(folder, 'new.wav'), 2000, 2000);
  await titles(folder, '');
  process.env.XDG_CACHE_HOME = scratch();
  expect(await titles(folder, 'added:1d')).toEqual(['New']);
}, 30_000);

test("a newer release's journal is left as it is", async () => {
  const text = '{"version":2}\n';
  process.env.XDG_DATA_HOME = scratch({ 'chainplay/tracks.jsonl': text });
  const journal = trackJournal();
  await expect(journal.append([{ path: '/a', rating: 1 }])).rejects.toThrow(/newer chainplay/);
  await expect(journal.read(Object, Object)).rejects.toThrow(/newer chainplay/);
  expect(readFileSync(journal.path, 'utf8')).toBe(text);
});
