import { join } from 'node:path';
import { expect, test } from 'vitest';
import filter from '../../filters/convolver.ts';
import { runCli } from '../support/cli.js';
import { conformance } from '../support/conformance.js';
import { convolve, sparse, transformAt } from '../support/convolution.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, sine, wav } from '../support/signals.js';

const MAX_TAPS = 4_194_304;

const channelsOf = (count, frames, seed, amplitude) =>
  Array.from({ length: count }, (_, c) => noise(frames, seed + c, amplitude));
const sum = (a, b) => a.map((value, i) => value + b[i]);

/** Renders `music` through an impulse file of these bytes. */
async function render(music, impulse) {
  const cwd = scratch({ 'in.wav': wav(music), 'room.wav': impulse });
  return runCli(['render', 'in.wav', '-f', 'convolver,file=room.wav', '-o', '-'], { cwd });
}

function expectAudio({ status, bytes }, expected) {
  expect(status).toBe(0);
  for (const [c, channel] of deinterleave(bytes, expected.length).entries()) {
    expect(maxDifference(channel, expected[c])).toBeLessThan(5e-6);
  }
}

/** A live instance, with what it forwards and warns of. */
async function start(responses, fileRate, format) {
  const [blocks, warnings] = [[], []];
  const instance = await filter.init({
    format,
    maxFrames: 4096,
    params: { file: 'room.wav' },
    next: { playSamples: (block) => blocks.push(block.samples.map((c) => [...c])) },
    host: {
      log: { warn: (text) => warnings.push(text) },
      readAudio: async () => ({
        format: { sampleRate: fileRate, channels: responses.length },
        samples: responses,
      }),
    },
  });
  /** The whole answer, latency included, to one frame of these values. */
  const strike = (values) => {
    for (let at = 0; at <= instance.latency + instance.tail; at += 512) {
      const samples = values.map((value) => sparse(512, { 0: at === 0 ? value : 0 }));
      instance.playSamples({ format, samples, frames: 512, marker: 0 });
    }
    return blocks[0].map((_, c) => blocks.flatMap((block) => block[c]));
  };
  return { instance, warnings, strike };
}

conformance(() => {
  const decaying = channelsOf(4, 9000, 1, 0.02).map((c) => c.map((v, i) => v * 0.999 ** i));
  return `convolver,file=${join(scratch({ 'room.wav': wav(decaying, 48_000, 32) }), 'room.wav')}`;
});

const [left, right] = channelsOf(2, 20_000, 1);
const taps = channelsOf(4, 3000, 10, 0.02);

test('a mono response gives the full, aligned convolution of each channel', async () => {
  const result = await render([left, right], wav([taps[0]]));
  expectAudio(result, [convolve(left, taps[0]), convolve(right, taps[0])]);
});

test('a stereo response filters each side with its own channel', async () => {
  const result = await render([left, right], wav(taps.slice(0, 2)));
  expectAudio(result, [convolve(left, taps[0]), convolve(right, taps[1])]);
});

test('a true-stereo response is read as LL, LR, RL, RR', async () => {
  expectAudio(await render([left, right], wav(taps)), [
    sum(convolve(left, taps[0]), convolve(right, taps[2])),
    sum(convolve(left, taps[1]), convolve(right, taps[3])),
  ]);
});

test('the last of 4,194,304 taps is heard, and no gain is normalised', async () => {
  const longest = sparse(MAX_TAPS, { 0: 3, [MAX_TAPS - 1]: 0.25 });
  expectAudio(await render([left], wav([longest], 44_100, 32)), [convolve(left, longest)]);
});

test.for([
  ['too long', () => wav([new Float32Array(MAX_TAPS + 1)]), /longer than 4194304/],
  ['not audio', () => 'Preamp: -3 dB\n', /./],
  ['empty', () => wav([new Float32Array(0)]), /no (samples|audio)/],
])('a file that is %s is refused by name', async ([, bytes, cause]) => {
  const { status, stderr } = await render([left], bytes());
  expect(status).not.toBe(0);
  expect(stderr).toContain('room.wav');
  expect(stderr).toMatch(cause);
});

test('a tap that is not a number, or a response that resampling makes huge, is refused', async () => {
  const format = { sampleRate: 192_000, channels: 2 };
  await expect(start([sparse(9, { 7: Number.NaN })], 192_000, format)).rejects.toThrow(
    'room.wav: tap 7 is NaN',
  );
  await expect(start([new Float32Array(1e6)], 8000, format)).rejects.toThrow('would be longer');
});

// The music's channels carry 1, 2, 3...; the file's are single taps of 1, 10, 100...
test.for([
  [2, 1, [1, 10], []],
  [4, 1, [101, 1010], []],
  [1, 3, [1, 2, 3], []],
  [4, 4, [1, 20, 300, 4000], []],
  [2, 4, [1, 20, 3, 4], ['filters only the first 2 of 4 channels']],
  [4, 3, [201, 2010, 3], ['filters only the first 2 of 3 channels']],
  [3, 2, [1, 20], ['only the first 2 of its 3 channels are used']],
])('%i responses on %i channels give %j', async ([responses, channels, expected, warned]) => {
  const file = Array.from({ length: responses }, (_, c) => Float32Array.of(10 ** c));
  const { instance, warnings, strike } = await start(file, 44_100, {
    sampleRate: 44_100,
    channels,
  });
  const output = strike(Array.from({ length: channels }, (_, c) => c + 1));
  expect(output.map((channel) => Math.round(channel[instance.latency]))).toEqual(expected);
  expect(instance.outputFormat.channels).toBe(expected.length);
  expect(warnings).toEqual(warned.map((text) => `room.wav: ${text}`));
});

test.for([
  [48_000, 44_100],
  [44_100, 96_000],
  [192_000, 44_100],
  [44_101, 48_000],
])('a response at %i Hz keeps its gain and phase at %i Hz', async ([fileRate, sampleRate]) => {
  const echoes = { 0: 1, 33: -0.4, 499: 0.3 };
  const file = [sparse(500, echoes), sparse(500, {})];
  const { instance, strike } = await start(file, fileRate, { sampleRate, channels: 3 });
  const [filtered, , unchanged] = strike([1, 1, 1]);
  const heard = filtered.slice(0, instance.latency + instance.tail + 1);
  for (const hz of [20, 1000, 9000, 19_500]) {
    const expected = transformAt(sparse(500, echoes), hz / fileRate);
    const { gain, phase } = transformAt(heard, hz / sampleRate, instance.latency);
    expect(gain).toBeCloseTo(expected.gain, 3);
    expect(phase).toBeCloseTo(expected.phase, 3);
    expect(instance.response(hz)).toBeCloseTo(20 * Math.log10(expected.gain), 2);
  }
  expect(unchanged[instance.latency]).toBeCloseTo(1, 5);
});

test('a unit impulse at another rate renders the music as it was', async () => {
  const tone = sine(20_000, 5000);
  const { bytes } = await render([tone], wav([Float32Array.of(1)], 96_000, 32));
  const [heard] = deinterleave(bytes, 1);
  expect(maxDifference(heard.subarray(200, 19_800), tone.subarray(200, 19_800))).toBeLessThan(1e-4);
});
