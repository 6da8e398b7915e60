import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import crossfeed from '../../filters/crossfeed.js';
import { conformance } from '../support/conformance.js';
import { skipUnless } from '../support/needs.js';
import { deinterleave, maxDifference, noise, sine, wav } from '../support/signals.js';
import { decibels, play, RATE, sharpest, steady } from './run-filter.js';

conformance('crossfeed');

test.for([
  ['bauer', 'default'],
  ['cmoy', 'cmoy'],
  ['meier', 'jmeier'],
])('the %s program matches libbs2b', async ([program, profile], context) => {
  const listed = spawnSync('ffmpeg', ['-filters'], { encoding: 'utf8' }).stdout;
  skipUnless(context, listed?.includes(' bs2b '), 'needs ffmpeg with libbs2b on PATH');
  const audio = [noise(10000, 1), noise(10000, 2)];
  const args = `-v error -i - -af bs2b=profile=${profile} -f f32le -`.split(' ');
  const expected = deinterleave(execFileSync('ffmpeg', args, { input: wav(audio, RATE, 32) }));
  const out = await play(crossfeed, crossfeed.programs[program], audio);
  for (const c of [0, 1]) {
    expect(maxDifference(out[c].subarray(0, 10000), expected[c])).toBeLessThan(1e-6);
  }
});

test.each([8000, 384000])('at %i Hz bass is `feed` dB down in the far ear', async (sampleRate) => {
  const audio = [steady(9000, 0.5), steady(9000, 0)];
  const [near, far] = await play(crossfeed, { feed: 7 }, audio, { sampleRate });
  expect(decibels(near[8999] / far[8999])).toBeCloseTo(7, 4);
  expect(near[8999] + far[8999]).toBeCloseTo(0.5, 6);
  expect(Math.abs(far.at(-1))).toBeLessThan(1e-5);
});

test('mono, and channels past the front pair, are untouched', async () => {
  const audio = [1, 2, 3].map((seed) => noise(1000, seed));
  expect(await play(crossfeed, {}, [audio[0]])).toEqual([audio[0]]);
  expect((await play(crossfeed, {}, audio))[2].slice(0, 1000)).toEqual(audio[2]);
});

test('moving the controls makes no click', async () => {
  const edits = { 10000: { feed: 15, cutoff: 2000 } };
  const [left] = await play(crossfeed, {}, [sine(RATE, 100), steady(RATE, 0)], { edits });
  expect(sharpest(left.subarray(1000, 20000))).toBeLessThan(1e-3);
});
