import { expect, test } from 'vitest';
import stereo from '../../filters/stereo.js';
import { conformance } from '../support/conformance.js';
import { needs } from '../support/needs.js';
import { maxDifference, noise, sine } from '../support/signals.js';
import { play, RATE, sharpest, sox, steady } from './run-filter.js';

conformance('stereo,width=1.5,balance=0.2');

const pair = [noise(2000, 1, 0.4), noise(2000, 2, 0.4)];

test('the defaults are bit-exact', async () => {
  expect(await play(stereo, {}, pair)).toEqual(pair);
});

test.for([
  [{ swap: true }, 'swap'],
  [{ mono: true, width: 2 }, 'remix 1v0.5,2v0.5 1v0.5,2v0.5'],
  [{ width: 2 }, 'remix 1v1.5,2v-0.5 1v-0.5,2v1.5'],
  [{ balance: 0.75 }, 'remix 1v0.25 2'],
  [{ balance: -1, swap: true }, 'remix 2 0'],
])('%o matches SoX’s %s', async ([values, effect], context) => {
  needs(context, 'sox');
  const [out, expected] = [await play(stereo, values, pair), sox(pair, effect)];
  for (const c of [0, 1]) expect(maxDifference(out[c], expected[c])).toBeLessThan(1e-7);
});

test.each([
  [[0]],
  [[1, 0, 2]],
  [[1, 0, 3, 2]],
  [[1, 0, 2, 4, 3]],
  [[1, 0, 2, 3, 5, 4]],
  [[1, 0, 2, 3, 4, 6, 5]],
  [[1, 0, 2, 3, 5, 4, 7, 6, 9, 8]],
])('a swap moves each pair and leaves centres and the LFE: %j', async (order) => {
  const audio = order.map((_, c) => steady(4, c));
  expect((await play(stereo, { swap: true }, audio)).map(([first]) => first)).toEqual(order);
});

test('toggles and sliders make no click', async () => {
  const edits = { 5000: { swap: true }, 10000: { mono: true }, 15000: { balance: 1 } };
  const [left] = await play(stereo, {}, [sine(RATE, 100), sine(RATE, 70)], { edits });
  expect(sharpest(left)).toBeLessThan(3e-3);
  expect(left[20000]).toBeCloseTo(0, 9);
});
