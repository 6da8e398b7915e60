import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valuesOf } from '../../dist/src/library/browse.js';
import { packCollection, unpackCollection } from '../../dist/src/library/cache.js';
import { parseQuery, queryOfWords } from '../../dist/src/library/query.js';
import { search } from '../../dist/src/library/search.js';
import { UsageError } from '../../dist/src/system/errors.js';

const DAY_MS = 86_400_000;
const TRACKS = [
  ['Drive', ['R.E.M.'], 'Automatic for the People', 1992, { genres: ['Rock'] }],
  ['Hells Bells', ['AC/DC'], 'Back in Black', 1980, { genres: ['Hard Rock', 'Metal'] }],
  ['Sinnerman', ['Nina Simone'], 'Pastel Blues', 1965, { addedMs: Date.now() - 10 * DAY_MS }],
  ['Simone', ['Nina Hagen'], 'Re:Mixed', 1979, { addedMs: Date.now() - 40 * DAY_MS }],
  ['Don’t Stop', ['Jay Z', 'Björk'], 'Joint', 2001, { genres: ['rock'] }],
  ['Myth Takes', ['!!!'], 'Black', undefined, { composer: 'Dvořák' }],
].map(([title, artists, album, year, rest], i) => ({
  ...{ path: `/m/${i}/file.flac`, title, artists, artist: artists.join(', '), album, year },
  ...rest,
}));
const collection = await unpackCollection(await packCollection(TRACKS));
const found = (query, numbers) =>
  Array.from(search(collection, parseQuery(query), numbers), (i) => collection.track(i).title);

test.for([
  ['artist:rem', ['Drive']],
  ['R.E.M. people', ['Drive']],
  ['acdc', ['Hells Bells']],
  ['AC-DC', ['Hells Bells']],
  ['"ac dc"', ['Hells Bells']],
  ['jay-z dont', ['Don’t Stop']],
  ['artist:bjork', ['Don’t Stop']],
  ['nina simone', ['Simone', 'Sinnerman']],
  ['"nina simone"', ['Sinnerman']],
  ['Artist:“nina simone', ['Sinnerman']],
  ['title:simone', ['Simone']],
  ['album:black', ['Myth Takes', 'Hells Bells']],
  ['album=black', ['Myth Takes']],
  ['genre:metal', ['Hells Bells']],
  ['genre=rock', ['Don’t Stop', 'Drive']],
  ['genre:"rock metal"', []],
  ['composer:dvorak', ['Myth Takes']],
  ['year:1970..1989', ['Hells Bells', 'Simone']],
  ['year:1989..1970', ['Hells Bells', 'Simone']],
  ['year:..1979 nina', ['Simone', 'Sinnerman']],
  ['year:2000..', ['Don’t Stop']],
  ['year:1992', ['Drive']],
  ['added:30d', ['Sinnerman']],
  ['added:6w', ['Simone', 'Sinnerman']],
  ['re:mixed', ['Simone']],
  ['!!!', ['Myth Takes']],
  ['hagen - simone', ['Simone']],
  ['drive artist:', ['Drive']],
  ['rating:5', []],
])('the query %s finds %j', ([query, titles]) => expect(found(query)).toEqual(titles));

test('ratings and play counts come from whoever keeps them', () => {
  const numbers = { rating: () => [0, 5, 4, 0, 0, 0], plays: () => [9, 0, 30, 0, 0, 0] };
  expect(found('rating:4..5', numbers)).toEqual(['Hells Bells', 'Don’t Stop']);
  expect(found('rating:4.. plays:10..', numbers)).toEqual(['Don’t Stop']);
});

test.for(['year:seventies', 'rating:4.5', 'added:soon', 'a'.repeat(2001)])(
  'a query that cannot be meant is refused (%#)',
  (query) => expect(() => parseQuery(query)).toThrow(UsageError),
);

test('any text is searched for or refused, and more words never find more', () => {
  const unit = fc.constantFrom(...'year: artist= added: " .. 1 a é 東 ( \\ - *'.split(' '), ' ');
  const property = fc.property(fc.string({ unit }), (query) => {
    try {
      expect(found('nina')).toEqual(expect.arrayContaining(found(`nina ${query}`)));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
  });
  fc.assert(property, { seed: 13, numRuns: 500 });
});

test('the quotes that a shell removed are put back', () => {
  expect(queryOfWords(['artist:Nina Simone', 'blues'])).toBe('artist:"Nina Simone" blues');
  expect(queryOfWords(['joga bjork'])).toBe('joga bjork');
});

test('a track counts under each of its genres and artists', () => {
  const listed = (field, query) =>
    valuesOf(collection, field, search(collection, parseQuery(query))).map(
      ({ value, tracks }) => `${value.toLowerCase()} ${tracks}`,
    );
  expect(listed('genre', '')).toEqual(['hard rock 1', 'metal 1', 'rock 2']);
  expect(listed('artist', 'joint')).toEqual(['björk 1', 'jay z 1']);
});
