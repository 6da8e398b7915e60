import fc from 'fast-check';
import { expect, test } from 'vitest';
import limiter from '../../filters/limiter.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, noise, peak, sine } from '../support/signals.js';
import { decibels, play, RATE, sharpest, steady, tone } from './run-filter.js';

conformance('limiter');
conformance('limiter,ceiling=-20');

test('no sample passes the ceiling, whatever the signal, format and settings', async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const settings = fc.record({
    ceiling: between(-60, 0),
    release: between(5, 2000),
    lookahead: between(0.5, 10),
  });
  const rates = fc.constantFrom(8000, 44100, 384000);
  const holds = async (values, sampleRate, channels, seed) => {
    const spiky = (c) => noise(6000, seed + c, 1).map((x) => 300 * x ** 41 + x / 100);
    const audio = Array.from({ length: channels }, (_, c) => spiky(c));
    const out = await play(limiter, values, audio, { sampleRate });
    expect(out[0]).toHaveLength(6000);
    const share = Math.max(...out.map(peak)) / 10 ** (values.ceiling / 20);
    expect(share).toBeLessThanOrEqual(1);
    expect(share).toBeGreaterThan(0.99);
  };
  const property = fc.asyncProperty(
    settings,
    rates,
    fc.integer({ min: 1, max: 8 }),
    fc.nat(),
    holds,
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('sound under the ceiling is bit-exact, before a peak and again after it', async () => {
  const input = noise(2 * RATE, 1, 0.8).fill(4, 5000, 5001);
  const [out] = await play(limiter, { release: 50 }, [input]);
  expect(maxDifference(out.subarray(0, 4779), input.subarray(0, 4779))).toBe(0);
  expect(maxDifference(out.subarray(RATE), input.subarray(RATE))).toBe(0);
});

test.each([20, 100, 997, 9001])('%i Hz, 12 dB too loud, comes out undistorted', async (hz) => {
  const [out] = await play(limiter, { ceiling: -12 }, [sine(2 * RATE, hz, RATE, 1)]);
  const { amplitude, restDb } = tone(out.subarray(RATE / 2, 1.5 * RATE), hz);
  expect(decibels(amplitude)).toBeCloseTo(-12, 1);
  expect(restDb).toBeLessThan(-80);
});

test('all channels share one gain, which is held for 25 ms and then released', async () => {
  const audio = [steady(RATE, 0).fill(2, 1000, 1001), steady(RATE, 0.5)];
  const [, right] = await play(limiter, { ceiling: 0, release: 200 }, audio);
  expect(right[1000]).toBeCloseTo(0.25, 6);
  expect(right[2000]).toBeCloseTo(0.25, 6);
  expect(right[1000 + Math.round(0.2275 * RATE)]).toBeCloseTo(0.5 - 0.25 / Math.E, 3);
});

test('moving the ceiling makes no click', async () => {
  const edits = { 10000: { ceiling: -20 }, 20000: { ceiling: 0 }, 30000: { lookahead: 1 } };
  const [out] = await play(limiter, {}, [sine(RATE, 100)], { edits });
  expect(sharpest(out)).toBeLessThan(5e-4);
});
