import { Convolver } from 'chainplay/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convolve, sparse, transformAt } from '../support/convolution.js';
import { maxDifference, noise, rms } from '../support/signals.js';

const mono = (taps, maxLatency) => Convolver.create([{ from: 0, to: 0, taps }], maxLatency);

/** The whole output, without the latency, from blocks whose sizes cycle through `sizes`. */
function run(convolver, input, sizes = [700]) {
  const frames = input[0].length + convolver.latency + convolver.tail;
  const samples = input.map(() => new Float32Array(frames));
  for (const [c, channel] of input.entries()) samples[c].set(channel);
  for (let at = 0, i = 0; at < frames; at += sizes[i++ % sizes.length]) {
    const block = samples.map((channel) => channel.subarray(at, at + sizes[i % sizes.length]));
    convolver.process(block, block[0].length);
  }
  return samples.map((channel) => channel.subarray(convolver.latency));
}

test.for([
  [1, 1024],
  [64, 64],
  [65, 64],
  [1000, 256],
  [5000, 64],
  [20_000, 1024],
  [40_000, 16_384],
  [70_000, 65_536],
])('%i taps within %i frames of latency equal direct convolution', async ([length, maxLatency]) => {
  const [signal, taps] = [noise(3000, 1), noise(length, 2)];
  const convolver = await mono(taps, maxLatency);
  const expected = convolve(signal, taps);
  expect(convolver.latency).toBeLessThanOrEqual(maxLatency);
  expect(maxDifference(run(convolver, [signal])[0], expected)).toBeLessThan(5e-6 * rms(expected));
});

test('no tap is lost or doubled where partitions of different sizes meet', async () => {
  const length = 1_000_000;
  const edges = [1, 4, 16, 64, 128].map((periods) => (periods - 1) * 1024).slice(1);
  const places = [0, ...edges.flatMap((edge) => [edge - 1, edge]), length - 1];
  const taps = sparse(length, Object.fromEntries(places.map((tap, i) => [tap, 0.1 + i / 50])));
  const signal = noise(1_200_000);
  expect(maxDifference(run(await mono(taps), [signal])[0], convolve(signal, taps))).toBeLessThan(
    2e-6,
  );
});

test('routes cross, add up and may differ in length; a channel without one is silent', async () => {
  const input = [noise(4000, 1), noise(4000, 2), noise(4000, 3)];
  const [long, short] = [noise(9000, 4, 0.02), noise(10, 5)];
  const routes = [
    { from: 2, to: 0, taps: long },
    { from: 0, to: 1, taps: long },
    { from: 1, to: 1, taps: short },
  ];
  const output = run(await Convolver.create(routes, 64), input);
  const brief = convolve(input[1], short);
  const sum = convolve(input[0], long).map((value, i) => value + (brief[i] ?? 0));
  expect(maxDifference(output[0], convolve(input[2], long))).toBeLessThan(2e-6);
  expect(maxDifference(output[1], sum)).toBeLessThan(2e-6);
  expect(rms(output[2])).toBe(0);
});

test('any split into blocks, after a reset at any point, gives the very same samples', async () => {
  const convolver = await mono(noise(20_000, 2), 64);
  const signal = noise(10_000);
  const [fresh] = run(convolver, [signal]);
  const sizes = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1 });
  const property = fc.property(sizes, fc.nat(30_000), (split, before) => {
    convolver.process([noise(before, 3)], before);
    convolver.reset();
    expect(maxDifference(run(convolver, [signal], split)[0], fresh)).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('samples and taps near the denormal range count as silence', async () => {
  const faint = noise(500).map((value) => value * 1e-30);
  expect(rms(run(await mono(noise(500)), [faint])[0])).toBe(0);
  expect(rms(run(await mono(faint), [noise(500)])[0])).toBe(0);
});

test('the gain is that of the Fourier transform, however late the response comes', async () => {
  const short = noise(300);
  const late = new Float32Array(400_000);
  late.set(short, 3 * 131_072 - 100);
  const convolver = await mono(late);
  for (const place of [0, 0.0005, 0.01, 0.1234, 0.25, 0.4321, 0.5]) {
    expect(convolver.gainAt(place)).toBeCloseTo(transformAt(short, place).gain, 2);
  }
});

test('other work runs while a long response loads', async () => {
  let turns = 0;
  let timer = setImmediate(function count() {
    turns++;
    timer = setImmediate(count);
  });
  await mono(new Float32Array(2 ** 22));
  clearImmediate(timer);
  expect(turns).toBeGreaterThan(1);
});

test('routes that name no channel are refused', async () => {
  const routes = [{ from: -1, to: 0, taps: noise(4) }];
  await expect(Convolver.create([])).rejects.toThrow('needs routes');
  await expect(Convolver.create(routes)).rejects.toThrow('needs routes');
});
