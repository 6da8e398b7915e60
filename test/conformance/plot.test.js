import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plotResponse } from '../../src/system/plot.js';

const DOTS = /[\u2801-\u28ff]/;
const curve = (dbAt) =>
  Array.from({ length: 301 }, (_, i) => 20 * 10 ** (i / 100)).map((hz) => ({ hz, db: dbAt(hz) }));

test('a flat response is one unbroken line, on the row of its gain', () => {
  const drawn = plotResponse(
    curve(() => -6),
    60,
    12,
  ).filter((line) => DOTS.test(line));
  expect(drawn).toEqual([expect.stringMatching(/^ +-6 dB┤(\S)\1{51}$/)]);
});

test('a peak stands over its frequency, on the row of its gain', () => {
  const lines = plotResponse(
    curve((hz) => 12 / (1 + 100 * Math.log(hz / 1000) ** 2)),
    80,
    15,
  );
  const top = lines.find((line) => DOTS.test(line));
  expect(top).toContain('+12 dB');
  expect(Math.abs(top.search(DOTS) - lines.at(-1).indexOf(' 1k ') - 2)).toBeLessThanOrEqual(1);
});

test('each decade is as wide as the next', () => {
  const labels = plotResponse(
    curve(() => 0),
    98,
    10,
  ).at(-1);
  const [a, b, c] = [' 100 ', ' 1k ', ' 10k '].map((label) => labels.indexOf(label));
  // Three decades share 90 cells, and a label is centred to the nearest cell.
  for (const cells of [b - a, c - b]) expect(Math.abs(cells - 30)).toBeLessThanOrEqual(1);
});

test('any points fill exactly the space given', () => {
  const point = fc.record({
    hz: fc.oneof(fc.double(), fc.nat(30_000)),
    db: fc.oneof(fc.double(), fc.nat(40)),
  });
  fc.assert(
    fc.property(fc.array(point), fc.nat(120), fc.nat(30), (points, width, height) => {
      const widths = plotResponse(points, width, height).map((line) => line.length);
      expect(widths).toEqual(Array(height).fill(width));
    }),
    { numRuns: 500 },
  );
});
