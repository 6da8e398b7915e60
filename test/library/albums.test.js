import fc from 'fast-check';
import { expect, test } from 'vitest';
import { groupByArtist } from '../../dist/src/library/albums.js';
import { packCollection, unpackCollection } from '../../dist/src/library/cache.js';
import { LineSearch, searchLine } from '../../dist/src/library/line-search.js';
import { parseQuery } from '../../dist/src/library/query.js';
import { search } from '../../dist/src/library/search.js';

const track = (folder, title, tags) => ({ path: `/m/${folder}/file.flac`, title, ...tags });
const shelves = (tracks) =>
  groupByArtist(tracks).flatMap(({ name, albums }) =>
    albums.map((album) => `${name}: ${album.title}: ${album.tracks.map(({ title }) => title)}`),
  );

test('artists sort without case, accents or "The", and their albums by year', () => {
  const tracks = [
    track('0', 'x'),
    track('1', 'x', { artist: 'Zappa', album: 'Z' }),
    track('2', 'x', { artist: 'Édith', album: 'E' }),
    track('3', 'x', { artist: 'The Beatles', album: 'Abbey Road', year: 1969 }),
    track('4', 'x', { artist: 'the beatles', album: 'Help', year: 1965 }),
    track('5', 'x', { artist: '10cc', album: 'T' }),
    track('6', 'x', { artist: '2Pac', album: 'P' }),
  ];
  expect(shelves(tracks)).toEqual([
    '2Pac: P: x',
    '10cc: T: x',
    'The Beatles: Help: x',
    'The Beatles: Abbey Road: x',
    'Édith: E: x',
    'Zappa: Z: x',
    'Unknown artist: 0: x',
  ]);
});

test('discs in folders of their own are one album, in order of disc and track', () => {
  const tags = { artist: 'A', album: 'Wall' };
  const tracks = [
    track('one', 'c', { ...tags, disc: 2, track: 1 }),
    track('two', 'b', { ...tags, disc: 1, track: 10 }),
    track('two', 'a', { ...tags, disc: 1, track: 2 }),
  ];
  expect(shelves(tracks)).toEqual(['A: Wall: a,b,c']);
});

test.for([
  ['the album artist', [{ artist: 'A', albumArtist: 'DJ' }, { artist: 'B' }], 'DJ'],
  ['a compilation tag', [{ artist: 'A', isCompilation: true }, { artist: 'A' }], 'Various Artists'],
  ['several artists', [{ artist: 'A' }, { artist: 'B' }], 'Various Artists'],
  ['a guest', [{ artist: 'A feat. B' }, { artist: 'A' }], 'A'],
])('an album stays whole with %s', ([, tags, owner]) => {
  const tracks = tags.map((own, i) => track('f', `t${i}`, { ...own, album: 'Mix', track: i + 1 }));
  expect(shelves(tracks)).toEqual([`${owner}: Mix: t0,t1`]);
});

test('albums that only share a title stay apart', () => {
  const tracks = [
    track('flat', 'a', { artist: 'ABBA', album: 'Hits', track: 1 }),
    track('flat', 'q', { artist: 'Queen', album: 'Hits', track: 1 }),
    track('mp3', 'copy', { artist: 'Queen', album: 'Hits', track: 1 }),
  ];
  expect(shelves(tracks)).toEqual(['ABBA: Hits: a', 'Queen: Hits: q', 'Queen: Hits: copy']);
});

test.for([
  ['BJORK joga', ['Jóga']],
  ['jo\u0301ga 1997', ['Jóga']],
  ['strasse', ['Straße\nzwei']],
  ['zwei pop', ['Straße\nzwei']],
  ['東京', ['東京']],
  ['bach', ['東京']],
  ['joga strasse', []],
  ['.*', []],
])('the search for "%s" finds %j', async ([query, titles]) => {
  const tracks = [
    track('1', 'Jóga', { artist: 'Björk', album: 'Homogenic', year: 1997 }),
    track('2', 'Straße\nzwei', { artist: 'C', genres: ['Pop'] }),
    track('3', '東京', { artist: 'D', composer: 'Bach' }),
  ];
  const collection = await unpackCollection(await packCollection(tracks));
  expect(
    Array.from(search(collection, parseQuery(query)), (i) => collection.track(i).title),
  ).toEqual(titles);
});

test('a search finds exactly the lines that have every word', () => {
  const text = (maxLength) => fc.string({ unit: fc.constantFrom('a', 'b', 'я', ' '), maxLength });
  const property = fc.property(fc.array(text(8)), text(5), (lines, query) => {
    const lineSearch = new LineSearch(Buffer.from(lines.map(searchLine).join('')));
    const has = (i) => query.split(' ').every((word) => lines[i].includes(word));
    expect([...lineSearch.find(query)]).toEqual([...lines.keys()].filter(has));
  });
  fc.assert(property, { numRuns: 500 });
});
