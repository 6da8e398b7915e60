import { expect, test } from 'vitest';
import { packCollection, unpackCollection } from '../../dist/src/library/cache.js';
import { packEntries, unpackEntries } from '../../dist/src/library/entry-batch.js';
import { groupsOf } from '../../dist/src/library/groups.js';
import { tagMatcher } from '../../dist/src/library/match-tags.js';
import { meaningOf } from '../../dist/src/library/meaning.js';
import { parseQuery } from '../../dist/src/library/query.js';
import { search } from '../../dist/src/library/search.js';

const DAY_MS = 86_400_000;
const TRACKS = [
  ['ABBA', 'Supreme', 'Remember', { genres: ['Pop'], year: 1976, days: 3 }],
  ['AC/DC', 'Back in Black', 'Hells Bells', { genres: ['Hard Rock', 'Rock'], year: 1980 }],
  ['AC/DC', 'Back in Black', 'Back in Black', { genres: ['rock'], year: 1980 }],
  ['Kleiber', 'Symphonies', 'Allegro', { composer: 'Ludwig van Beethoven', days: 20 }],
  ['R.E.M.', 'Murmur', 'Pilgrimage', { year: 1983, duration: 270.5, days: 10 }],
].map(([artist, album, title, { days = 0, ...tags }], i) => ({
  ...{ path: `/m/${album}/${i}.flac`, artist, artists: [artist], album, title, track: i + 1 },
  ...{ addedMs: Date.now() - days * DAY_MS, ...tags },
}));
const collection = await unpackCollection(await packCollection(TRACKS));

test.each([
  ['rem', { kind: 'person', name: 'R.E.M.' }],
  ['ac/dc', { kind: 'person', name: 'AC/DC' }],
  ['beethoven', { kind: 'person', name: 'Ludwig van Beethoven' }],
  ['back in black', { kind: 'album', track: 1 }],
  ['rem murm', { kind: 'album', track: 4 }],
  ['title:"back in black"', { kind: 'track', track: 2 }],
  ['acdc bells', { kind: 'track', track: 1 }],
  ['genre:rock', { kind: 'all' }],
])('%s means %o', (query, meaning) => {
  const terms = parseQuery(query);
  expect(meaningOf(collection, terms, search(collection, terms))).toMatchObject(meaning);
});

test('a query finds the same tracks by their tags as in the library', () => {
  const queries = ['rem', 'acdc', 'artist:rem', 'genre=rock', '"in black"', 'year:1977..', '1976'];
  for (const terms of [...queries, 'composer:beet all', 'albumartist:abba', '/'].map(parseQuery)) {
    const found = Array.from(search(collection, terms), (index) => TRACKS[index]);
    expect(found).not.toEqual([]);
    expect(TRACKS.filter(tagMatcher(terms))).toEqual(found);
  }
});

test.each([
  ['genre', 'Hard Rock 1-2, Pop 0-1, Rock 1-3, No genre 3-5'],
  ['composer', 'Ludwig van Beethoven 3-4, No composer 0-3, No composer 4-5'],
  ['added', 'Last 24 hours 1-3, Last 7 days 0-1, Last 30 days 4-5, Last 30 days 3-4'],
  ['plays', 'R.E.M. 4-5, AC/DC 2-3, AC/DC 1-2'],
])('tracks are grouped by %s', (by, expected) => {
  const { names, runs } = groupsOf(collection, by, { plays: () => [0, 1, 2, 0, 9] });
  expect(runs.map(([name, from, to]) => `${names[name]} ${from}-${to}`).join(', ')).toBe(expected);
});

test('queue entries arrive as they were packed', () => {
  const order = [4, 1, 2, 0];
  const shown = ({ path, title, artist, album, duration }) => ({
    path,
    title,
    artist,
    album,
    duration,
  });
  const batch = structuredClone(packEntries(collection, Int32Array.from(order), true));
  expect(unpackEntries(batch)).toEqual(order.map((index) => shown(TRACKS[index])));
});
