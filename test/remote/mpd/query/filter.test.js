import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ack } from '../../../../dist/src/remote/mpd/ack.js';
import { matchFilter } from '../../../../dist/src/remote/mpd/query/match-filter.js';
import { parseFilter } from '../../../../dist/src/remote/mpd/query/parse-filter.js';
import { tableOfSongs } from '../../../../dist/src/remote/mpd/query/song-table.js';

const RUNS = { seed: 23, numRuns: 500 };

const value = fc.string({ unit: fc.constantFrom(...`ab '"\\()!=é😀`, 'AND'), maxLength: 8 });
const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 4, withCrossShrink: true },
    fc.record({
      kind: fc.constant('text'),
      field: fc.constantFrom('Artist', 'MUSICBRAINZ_ALBUMID', 'any', 'file'),
      test: fc.constantFrom('equals', 'contains', 'matches'),
      value,
      ignoresCase: fc.constant(false),
    }),
    fc.record({ kind: fc.constant('base'), uri: value }),
    fc.record({ kind: fc.constant('not'), filter: tie('filter') }),
    fc.record({
      kind: fc.constant('and'),
      filters: fc.array(tie('filter'), { minLength: 2, maxLength: 3 }),
    }),
  ),
}));

function print(node, quote, space) {
  const quoted = (text) => quote + text.replace(/['"\\]/g, '\\$&') + quote;
  const inner = (each) => print(each, quote, space);
  const operator = { equals: '==', contains: 'contains ', matches: '=~' }[node.test];
  const body = {
    text: () => `${node.field.toLowerCase()} ${operator}${space}${quoted(node.value)}`,
    base: () => `base${space}${quoted(node.uri)}`,
    not: () => `!${space}${inner(node.filter)}`,
    and: () => node.filters.map(inner).join(`${space}AND${space}`),
  };
  return `(${space}${body[node.kind]()}${space})`;
}

const styles = [fc.constantFrom('"', "'"), fc.constantFrom('', ' ', ' \t')];

test('a printed expression parses to what was printed', () => {
  const property = fc.property(filter, ...styles, (node, quote, space) => {
    expect(parseFilter([print(node, quote, space)], false)).toEqual(node);
  });
  fc.assert(property, RUNS);
});

test('a damaged expression parses or is refused as a wrong argument', () => {
  let refused = 0;
  const property = fc.property(filter, fc.nat(), fc.nat(3), value, (node, place, cut, added) => {
    const text = print(node, "'", ' ');
    const at = place % text.length;
    try {
      parseFilter([text.slice(0, at) + added + text.slice(at + cut)], true);
    } catch (error) {
      expect(error).toBeInstanceOf(Ack);
      expect(error.code).toBe(2);
      refused++;
    }
  });
  fc.assert(property, RUNS);
  expect(refused).toBeGreaterThan(RUNS.numRuns / 2);
});

test('a filter that is too deep or too long is refused', () => {
  expect(() => parseFilter(['('.repeat(60_000)], false)).toThrow('nested at most 32 deep');
  const long = `(${Array(300).fill("(any == 'a')").join(' AND ')})`;
  expect(() => parseFilter([long], false)).toThrow('at most 256 terms');
});

test.each(['978307200', '2001-01', '2001-01-01', '2001-01-01T00:00:00Z', '2001-01-01T02:00+02'])(
  'modified-since reads %s',
  (text) => expect(parseFilter(['modified-since', text], false).ms).toBe(Date.UTC(2001, 0)),
);

const SONGS = tableOfSongs([
  { uri: 'a/1', song: { artists: ['Ann', 'Bob'], title: 'Straße' } },
  { uri: 'ab/2', song: { artist: 'Bob', albumArtist: 'Ann', title: 'ΟΔΟΣ' } },
  { uri: '3', song: { title: `${'a'.repeat(200)}!` } },
]);

async function matches(expression, ignoresCase = false) {
  const marks = await matchFilter(parseFilter([expression], ignoresCase), SONGS);
  return [0, 1, 2].filter((song) => marks[song]);
}

test.each([
  ["(artist == 'Bob')", false, [0, 1]],
  ["(artist != 'Ann')", false, [1, 2]],
  ["(albumartist == 'Bob')", false, [0]],
  ["(albumartist == '')", false, [2]],
  ["(base 'a')", false, [0]],
  ["(title == 'STRASSE')", false, []],
  ["(title == 'STRASSE')", true, [0]],
  ["(any contains 'οδοσ')", true, [1]],
  ["(artist =~ '^a')", true, [0]],
  ["((file =~ '^a') AND (title !~ 'S'))", false, [1]],
])('%s, ignoring case: %s', async (expression, ignoresCase, expected) => {
  expect(await matches(expression, ignoresCase)).toEqual(expected);
});

test('a pattern that would backtrack for ever is answered, and a huge one is refused', async () => {
  expect(await matches("(title =~ '^(a+)+$')")).toEqual([]);
  expect(await matches("(title =~ '^(a|aa)+!$')")).toEqual([2]);
  await expect(matches(`(title =~ '${'.{999}'.repeat(9)}')`)).rejects.toThrow('too large');
  await expect(matches("(title =~ '(')")).rejects.toThrow('Error in regex: missing closing )');
});
