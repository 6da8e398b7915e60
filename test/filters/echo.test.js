import { expect, test } from 'vitest';
import echo from '../../filters/echo.js';
import { conformance } from '../support/conformance.js';
import { needs } from '../support/needs.js';
import { maxDifference, noise, peak, sine } from '../support/signals.js';
import { impulse, play, RATE, sharpest, sox, steady, tone } from './run-filter.js';

conformance('echo');

const plain = { time: 100, level: 0.5, feedback: 0.5, damping: 0 };
const spikes = (channel) => [...channel.entries()].filter(([, value]) => value !== 0);

test('one repeat matches SoX, in length too', async (context) => {
  needs(context, 'sox');
  const audio = [noise(20000)];
  const [out] = await play(echo, { ...plain, feedback: 0 }, audio);
  expect(maxDifference(out, sox(audio, 'echo 1 1 100 0.5')[0])).toBeLessThan(1e-6);
});

test.each([8000, 384000])('at %i Hz repeats fall geometrically to -100 dB', async (sampleRate) => {
  const [out] = await play(echo, plain, [impulse(1)], { sampleRate });
  const expected = Array.from({ length: 18 }, (_, n) => [(n * sampleRate) / 10, 0.5 ** n]);
  expect(spikes(out)).toEqual(expected);
});

test('the longest time is exact', async () => {
  const [out] = await play(echo, { ...plain, time: 2000, feedback: 0 }, [impulse(1)]);
  expect(spikes(out).at(-1)).toEqual([2 * RATE, 0.5]);
});

test('ping-pong repeats change sides', async () => {
  const out = await play(echo, { ...plain, pingpong: true }, [impulse(1), impulse(1)]);
  expect(out.map((side) => [1, 2, 3].map((n) => side[n * 4410]))).toEqual([
    [0.5, 0, 0.125],
    [0, 0.25, 0],
  ]);
});

test('damping takes treble from later repeats, and leaves bass', async () => {
  const [out] = await play(echo, { ...plain, damping: 0.5 }, [impulse(1)]);
  const gain = (hz) => (tone(out.subarray(8820, 13230), hz).amplitude * 4410) / 2 / 0.25;
  expect(gain(50)).toBeCloseTo(1, 2);
  expect(gain(15000)).toBeCloseTo(0.57, 1);
});

test('the tail outlasts a held note at the most feedback', async () => {
  const [out] = await play(echo, { time: 1, level: 1, feedback: 0.95, damping: 1 }, [
    steady(RATE, 1),
  ]);
  expect(peak(out.subarray(-10))).toBeLessThan(2e-5);
});

test('changes of time, even in quick succession, make no click', async () => {
  const edits = { 20000: { time: 33 }, 20500: { time: 207 }, 21000: { time: 154 } };
  const [out] = await play(echo, { ...plain, feedback: 0 }, [sine(RATE, 100)], { edits });
  expect(sharpest(out.subarray(10000, RATE))).toBeLessThan(3e-4);
  expect(out).toHaveLength(RATE + Math.round(0.154 * RATE));
});
