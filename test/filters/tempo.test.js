import fc from 'fast-check';
import { expect, test } from 'vitest';
import tempo from '../../filters/tempo.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, noise, peak, rms, sine } from '../support/signals.js';
import { play, RATE, sharpest, steady } from './run-filter.js';

conformance('tempo');
conformance('tempo,rate=1.5');
conformance('tempo,rate=0.7');

/** The mean frequency, from the first and the last rising zero crossing. */
function pitchHz(channel, sampleRate) {
  const crossings = [];
  for (let i = 1; i < channel.length; i++) {
    const [before, after] = [channel[i - 1], channel[i]];
    if (before < 0 && after >= 0) crossings.push(i - after / (after - before));
  }
  return ((crossings.length - 1) * sampleRate) / (crossings.at(-1) - crossings[0]);
}

test('rate 1 is bit-exact at any length', async () => {
  for (const frames of [1, 881, 882, 1500, 30001]) {
    const audio = [noise(frames, 1), noise(frames, 2)];
    const out = await play(tempo, {}, audio);
    for (const c of [0, 1]) expect(maxDifference(out[c], audio[c])).toBe(0);
  }
});

test('the length is the input’s over the rate, however blocks are split', async () => {
  const holds = async (rate, frames, sampleRate, channels) => {
    const audio = Array.from({ length: channels }, (_, c) => noise(frames, c + 1));
    const out = await play(tempo, { rate }, audio, { sampleRate });
    expect(Math.abs(out[0].length - frames / rate)).toBeLessThan(0.501);
    expect(peak(out[0])).toBeLessThanOrEqual(0.5);
    const split = await play(tempo, { rate }, audio, { sampleRate, size: 37 });
    expect(maxDifference(out[0], split[0])).toBe(0);
  };
  const property = fc.asyncProperty(
    fc.integer({ min: 25, max: 400 }).map((percent) => percent / 100),
    fc.oneof(fc.integer({ min: 4, max: 2000 }), fc.integer({ min: 2000, max: 30000 })),
    fc.constantFrom(8000, 11025, 44100, 384000),
    fc.integer({ min: 1, max: 3 }),
    holds,
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  [0.25, 440, 44100],
  [0.8, 41.2, 44100],
  [1.05, 55, 48000],
  [1.5, 440, 8000],
  [1.5, 440, 384000],
  [2, 5000, 44100],
  [4, 110, 44100],
])('at rate %d, %d Hz keeps its pitch and level to the end (%i)', async (rate, hz, sampleRate) => {
  const left = sine(Math.round(2 * rate * sampleRate), hz, sampleRate);
  const [out, opposite] = await play(tempo, { rate }, [left, left.map((x) => -x)], { sampleRate });
  expect(Math.abs(1200 * Math.log2(pitchHz(out, sampleRate) / hz))).toBeLessThan(3);
  const frames = Math.round((Math.ceil(hz / 100) * sampleRate) / hz);
  for (let end = out.length; end >= frames; end -= frames) {
    expect(rms(out.subarray(end - frames, end)) / Math.sqrt(0.125)).toBeCloseTo(1, 1);
  }
  expect(peak(out.map((x, i) => x + opposite[i]))).toBe(0);
});

test.each([0.5, 1.3, 3])('at rate %d all is heard close to its time', async (rate) => {
  const ramp = steady(2 * RATE, 0).map((_, i) => i / RATE / 1000);
  const [, out] = await play(tempo, { rate }, [noise(2 * RATE), ramp]);
  const errors = out.map((x, i) => 1000 * x - (i * rate) / RATE);
  // The tolerance, and the drift of a piece over one hop and the start of its fade.
  expect(peak(errors)).toBeLessThan(0.0131 + 1.11 * 0.02 * Math.abs(rate - 1));
});

test('changes of rate make no click, and the length adds up', async () => {
  const edits = { 20000: { rate: 2 }, 40000: { rate: 0.5 }, 60000: { rate: 1 } };
  const input = sine(80000, 220);
  const [out] = await play(tempo, {}, [input], { edits });
  expect(sharpest(out)).toBeLessThan(1.05 * sharpest(input));
  expect(Math.abs(out.length - 90000)).toBeLessThan(0.05 * RATE);
});

test('each block carries its source time exactly', () => {
  const format = { sampleRate: RATE, channels: 1 };
  let forwarded = 0;
  const playSamples = ({ marker, frames }) => {
    expect(marker).toBeCloseTo(100 + (1.7 * forwarded) / RATE, 9);
    forwarded += frames;
    return frames;
  };
  const next = { playSamples };
  const instance = tempo.init({ format, maxFrames: 100, next, params: { rate: 1.7 } });
  for (let at = 0; at < 68000; at += 100) {
    const samples = [noise(100, at)];
    instance.playSamples({ format, samples, frames: 100, marker: 100 + at / RATE });
  }
  instance.drain();
  expect(forwarded).toBe(40000);
});
