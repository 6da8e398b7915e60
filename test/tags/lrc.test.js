import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLrc } from '../../src/tags/lrc.js';
import { linesOfPart } from '../../src/tags/lyrics.js';

const inMs = (lines) => lines.map(({ seconds, text }) => [Math.round(1000 * seconds) + 0, text]);

test.for([
  ['[01:02]', 62_000],
  ['[1:02.5]', 62_500],
  ['[01:02.34]', 62_340],
  ['[01:02.345]', 62_345],
  ['[01:02,34]', 62_340],
  ['[01:02:34]', 62_340],
  ['[1:01:02.34]', 3_662_340],
  ['[123:00.00]', 7_380_000],
  [' [ 01:02.34 ] ', 62_340],
])('the stamp "%s" is at %i ms', ([stamp, ms]) => {
  expect(inMs(parseLrc(`${stamp}la`))).toEqual([[ms, 'la']]);
});

test('any lyrics come back in order, with repeats, an offset and any line ends', () => {
  const two = (number) => String(Math.floor(number)).padStart(2, '0');
  const stamp = (hundredths) =>
    `[${two(hundredths / 6000)}:${two((hundredths / 100) % 60)}.${two(hundredths % 100)}]`;
  const word = fc.constantFrom('la', 'Żółć', '歌詞', '🎵', '[Chorus]', '<3', '12:30', '{bold}');
  const verse = fc.record({
    stamps: fc.array(fc.nat(999_999), { minLength: 1, maxLength: 4 }),
    text: fc.array(word).map((words) => words.join(' ')),
  });
  const property = fc.property(
    fc.array(verse, { minLength: 1 }),
    fc.integer({ min: -5000, max: 5000 }),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.nat(),
    (verses, offsetMs, end, place) => {
      const lines = verses.map(({ stamps, text }) => stamps.map(stamp).join('') + text);
      lines.splice(place % (lines.length + 1), 0, `[offset:${offsetMs}]`, '[ar:Someone]', '');
      const expected = verses
        .flatMap(({ stamps, text }) => stamps.map((at) => [10 * at - offsetMs, text]))
        .sort(([a], [b]) => a - b);
      expect(inMs(parseLrc(lines.join(end)))).toEqual(expected);
    },
  );
  fc.assert(property, { numRuns: 300 });
});

test('any jumble gives lines that are all plain, or all timed and in order', () => {
  const piece = fc.constantFrom(
    ...'[]<>:.,-\n 09a',
    '[00:01.00]',
    '<00:02.00>',
    '[offset:',
    '99:99',
  );
  const property = fc.property(fc.array(piece, { maxLength: 80, size: 'max' }), (pieces) => {
    const times = parseLrc(pieces.join('')).map(({ seconds }) => seconds);
    if (times[0] === undefined) expect(times).toEqual(times.map(() => undefined));
    else expect(times).toEqual(times.filter(Number.isFinite).sort((a, b) => a - b));
  });
  fc.assert(property, { numRuns: 500 });
});

test('word stamps leave the text, and a repeat keeps their rhythm', () => {
  const words = (start) => [
    { seconds: start, offset: 0 },
    { seconds: start + 0.5, offset: 4 },
  ];
  expect(parseLrc('[00:10][00:30]<00:10.00> one <00:10.50> two')).toEqual([
    { text: 'one two', seconds: 10, words: words(10) },
    { text: 'one two', seconds: 30, words: words(30) },
  ]);
});

test('text without stamps is plain lyrics, with its verses apart', () => {
  const lines = parseLrc('[ti:Song]\n\n[Verse 1]\none\n\ntwo\n\n');
  expect(lines).toEqual(['[Verse 1]', 'one', '', 'two'].map((text) => ({ text })));
});

test('a huge file is cut to 10,000 lines of 1,000 characters', () => {
  const lines = parseLrc(`[00:01]${'x'.repeat(1e6)}\n${'[00:02][00:03]y\n'.repeat(1e5)}`);
  expect(lines).toHaveLength(10_000);
  expect(lines[0].text).toHaveLength(993);
});

test('a part of a file has its own lines, timed from its start', () => {
  const lines = parseLrc('[00:05]first\n[01:00.01]second\n[01:30]third\n[02:00.01]fourth');
  expect(inMs(linesOfPart(lines, { start: 60 + 1 / 75, duration: 60 }))).toEqual([
    [-3, 'second'],
    [29_987, 'third'],
  ]);
});
