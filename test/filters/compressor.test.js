import { expect, test } from 'vitest';
import compressor from '../../filters/compressor.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, noise, sine } from '../support/signals.js';
import { decibels, play, RATE, sharpest, steady, tone } from './run-filter.js';

conformance('compressor');

test.each([
  [-40, -40],
  [-24, -24],
  [-20, -20.75],
  [-16, -19],
  [0, -15],
])('at 4:1 from -20 dB with an 8 dB knee, %d dB settles at %d dB', async (inDb, outDb) => {
  const values = { threshold: -20, ratio: 4, knee: 8, makeup: 3 };
  const [out] = await play(compressor, values, [steady(RATE, 10 ** (inDb / 20))]);
  expect(decibels(out.at(-1))).toBeCloseTo(outDb + 3, 3);
});

test.each([8000, 384000])('attack and release are time constants at %i Hz', async (sampleRate) => {
  const values = { threshold: -20, ratio: 2, knee: 0, attack: 5, release: 400 };
  const audio = [steady(sampleRate, 0).fill(1, 0, sampleRate / 2), steady(sampleRate, 0.01)];
  const [, quiet] = await play(compressor, values, audio, { sampleRate });
  const cutAt = (seconds) => -decibels(quiet[Math.round(seconds * sampleRate) - 1] / 0.01);
  expect(cutAt(0.005)).toBeCloseTo(10 * (1 - 1 / Math.E), 2);
  expect(cutAt(0.905)).toBeCloseTo(10 / Math.E, 2);
});

test('a tone is turned down by its peak level, with little distortion', async () => {
  const [out] = await play(compressor, {}, [sine(2 * RATE, 1000, RATE, 1)]);
  const { amplitude, restDb } = tone(out.subarray(RATE), 1000);
  expect(Math.abs(decibels(amplitude) + 12)).toBeLessThan(0.3);
  expect(restDb).toBeLessThan(-80);
});

test('sound under the knee is bit-exact', async () => {
  const input = noise(5000, 1, 0.08);
  expect(maxDifference((await play(compressor, {}, [input]))[0], input)).toBe(0);
});

test('moving the controls makes no click', async () => {
  const edits = { 10000: { threshold: -40, ratio: 10 }, 20000: { makeup: 12 } };
  const [out] = await play(compressor, {}, [sine(RATE, 100)], { edits });
  expect(sharpest(out)).toBeLessThan(2e-3);
});
