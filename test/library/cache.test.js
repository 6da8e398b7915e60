import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { packCollection, unpackCollection } from '../../dist/src/library/cache.js';
import { cachePath } from '../../dist/src/library/cache-path.js';
import { Library } from '../../dist/src/library/library.js';
import { search } from '../../dist/src/library/search.js';
import { decodeTrackSet, encodeTrackSet } from '../../dist/src/library/track-set.js';
import { scratch } from '../support/scratch.js';

const text = fc.oneof(
  fc.constantFrom('A', 'B', 'null', '["A"]', 'a\nb'),
  fc.string({ unit: 'binary', minLength: 1 }),
);
const count = fc.integer({ min: 1, max: 3 });
const track = fc.record(
  {
    path: text.map((name) => `/m/${name}.flac`),
    title: text,
    artist: text,
    artists: fc.array(text, { minLength: 1, maxLength: 3 }),
    album: text,
    disc: count,
    track: count,
    mtimeMs: fc.double({ min: 0, max: 2e12, noNaN: true }),
    chapters: fc.array(fc.record({ title: text, start: count }), { maxLength: 2 }),
  },
  { requiredKeys: ['path', 'title'] },
);
const tracksIn = (collection) =>
  Array.from({ length: collection.length }, (_, index) => collection.track(index));

test('every track comes back from the cache as it went in, and is found by its title', async () => {
  const property = fc.asyncProperty(fc.array(track), async (tracks) => {
    const collection = await unpackCollection(await packCollection(tracks));
    expect(collection.length).toBe(tracks.length);
    for (const [index, kept] of tracksIn(collection).entries()) {
      expect(kept).toEqual(tracks[collection.column('$walkIndex').at(index)]);
      const term = { kind: 'contains', field: 'title', text: kept.title };
      expect(search(collection, [term])).toContain(index);
    }
  });
  await fc.assert(property, { seed: 13, numRuns: 150 });
});

test('a cache that is cut or changed anywhere is refused, or gives the same tracks', async () => {
  const packed = await packCollection(fc.sample(track, { seed: 13, numRuns: 10 }));
  const whole = tracksIn(await unpackCollection(packed));
  const damage = [fc.nat(packed.length - 1), fc.integer({ min: 1, max: 255 }), fc.boolean()];
  const property = fc.asyncProperty(...damage, async (at, mask, isCut) => {
    const bytes = isCut ? packed.subarray(0, at) : packed.map((b, i) => (i === at ? b ^ mask : b));
    const collection = await unpackCollection(bytes).catch(() => undefined);
    if (collection) expect(tracksIn(collection)).toEqual(whole);
  });
  await fc.assert(property, { seed: 13, numRuns: 300 });
});

test('a set of tracks survives its encoding', () => {
  const property = fc.property(fc.uniqueArray(fc.nat(99)), (indexes) => {
    const set = encodeTrackSet(Int32Array.from(indexes));
    expect([...decodeTrackSet(set, 100)]).toEqual(indexes.toSorted((a, b) => a - b));
  });
  fc.assert(property, { seed: 13 });
});

// The first release wrote version-1.gz, from an album of two files and a cue image.
test('a version 1 cache opens whole, and keeps the tracks of a disk that is away', async () => {
  process.env.XDG_CACHE_HOME = scratch();
  const old = readFileSync(new URL('version-1.gz', import.meta.url));
  mkdirSync(dirname(cachePath(1)));
  writeFileSync(cachePath(1), old);
  const library = new Library(['/tmp/unmounted-music'], { changed() {}, warn() {} });
  onTestFinished(() => library.close());
  const expected = [
    { title: 'One', artist: 'Air', album: 'Moon', track: 1, disc: 2, year: 1998, genre: 'Pop' },
    { title: 'Two', composer: 'Godin', albumArtist: 'Air', track: 2, duration: 1 },
    { title: 'Be My Husband', artist: 'Nina Simone', start: 0, end: 2, track: 1 },
    { title: 'Sinnerman', path: '/tmp/unmounted-music/n/image.wav', start: 2, duration: 3 },
  ];
  await library.load();
  expect(tracksIn(library.collection)).toMatchObject(expected);
  expect([...library.find('genre:pop two')]).toEqual([1]);
  await library.scan();
  await library.scanned();
  expect(tracksIn(library.collection)).toMatchObject(expected.map((t) => ({ ...t, isAway: true })));
  expect(readFileSync(cachePath(1))).toEqual(old);
});
