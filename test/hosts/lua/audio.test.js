import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { conformance } from '../../support/conformance.js';
import { maxDifference, noise } from '../../support/signals.js';
import { config, mapping, printed, run, STEREO, scaled } from './fixtures.js';

const EXAMPLE = resolve(import.meta.dirname, '../../../examples/auto-pan.lua');
const channels = (count) => Array.from({ length: count }, (_, c) => noise(1500, c + 1));

conformance(EXAMPLE);

test('the example swings once in four beats of the default tempo', async () => {
  const audio = [0, 1].map(() => new Float32Array(88_200).fill(0.5));
  const options = () => ({ filters: [`${EXAMPLE},depth=1`] });
  const { samples } = await run('', { audio, options });
  const expected = audio[0].map(
    (x, i) => x * Math.min(1, 1 - Math.sin((2 * Math.PI * i) / 88_200)),
  );
  expect(maxDifference(samples[0], expected)).toBeLessThan(1e-6);
});

test('samples pass bit for bit, also past full scale', async () => {
  const audio = STEREO.map((channel) => channel.map((x) => x * 7.3));
  expect((await run(config() + mapping('x'), { audio })).samples).toEqual(audio);
});

test('a table is taken however it was built, and what it lacks stays silent', async () => {
  const source = `${config()}
    function lcProcess(n)
      local backwards = {}
      for i = n, 1, -1 do backwards[i] = i % 2 == 0 and 1 or 0.25 end
      plug:setChannel(1, backwards)
      plug:setChannel(2, { 0.5, [3] = -0.5 })
    end`;
  const { samples } = await run(source, { audio: STEREO.map((channel) => channel.slice(0, 4)) });
  expect(samples.map((channel) => [...channel])).toEqual([
    [0.25, 1, 0.25, 1],
    [0.5, 0, -0.5, 0],
  ]);
});

test('whole numbers among the samples keep their value and sign', async () => {
  const { samples } = await run(config() + mapping('math.max(-2, math.min(1, 8 * x))'));
  const clipped = (channel) => channel.map((x) => Math.max(-2, Math.min(1, 8 * x)));
  expect(samples).toEqual(STEREO.map(clipped));
});

test('getChannel gives a fresh copy of the input, also after setChannel', async () => {
  const source = `${config()}
    function lcProcess(n)
      plug:getChannel(1)[1] = 9
      plug:setChannel(1, plug:getChannel(2))
      plug:setChannel(2, plug:getChannel(1))
    end`;
  expect((await run(source)).samples).toEqual([STEREO[1], STEREO[0]]);
});

test.for([
  [1, 2],
  [2, 5],
  [2, 6],
])(
  'a script of %i channels is repeated over %i, with a state for each copy',
  async ([own, count]) => {
    const audio = channels(count);
    const source = `${config(own)} last = { 0, 0 }
    function delayed(c, x) x, last[c] = last[c], x; return x end ${mapping('delayed(c, x)', own)}`;
    const expected = audio.map((channel) => channel.map((_, i) => channel[i - 1] ?? 0));
    expect((await run(source, { audio })).samples).toEqual(expected);
  },
);

test('one input gets the mean of the channels, and one output goes to all', async () => {
  const spread = `${config(1, 2)} function lcProcess() plug:setChannel(2, plug:getChannel(1)) end`;
  const mean = STEREO[0].map((x, i) => (x + STEREO[1][i]) / 2);
  expect((await run(spread)).samples).toEqual([new Float32Array(3000), mean]);
  const pick = `${config(2, 1)} function lcProcess() plug:setChannel(1, plug:getChannel(2)) end`;
  expect((await run(pick)).samples).toEqual([STEREO[1], STEREO[1]]);
});

test('mono audio goes to both inputs of a stereo script', async () => {
  const { samples } = await run(config() + mapping('x'), { audio: [STEREO[0]] });
  expect(samples.at(-1)).toEqual(STEREO[0]);
});

test.for([
  ['no channels', `${config(0)} function lcProcess() end`],
  ['only inputs', `${config(2, 0)} function lcProcess() plug:getChannel(2)[1] = 1 end`],
  ['only inputs and an fft', `${config(2, 0)} function lcProcess() plug:fft({}, {}) end`],
  ['no lcProcess', config()],
])('a script with %s leaves the audio untouched', async ([, source]) => {
  expect(await run(source)).toMatchObject({ samples: STEREO, faults: [] });
});

test('fft is the unscaled transform of its second table plus i times its first', async () => {
  const [a, b] = [noise(16, 3), noise(16, 4)];
  const lines = await printed(`a, b = { ${a} }, { ${b}, 5 }
    re, im = plug:fft(a, b)
    print(table.concat(re, " ")); print(table.concat(im, " ")); print(a[1], #plug:fft({}, {}))`);
  const [real, imaginary] = lines.map((line) => line.split(' ').map(Number));
  for (let k = 0; k < 16; k++) {
    const angle = (n) => (-2 * Math.PI * k * n) / 16;
    const sum = (term) =>
      a.reduce((total, _, n) => total + term(n, Math.cos(angle(n)), Math.sin(angle(n))), 0);
    expect(real[k]).toBeCloseTo(
      sum((n, cos, sin) => b[n] * cos - a[n] * sin),
      9,
    );
    expect(imaginary[k]).toBeCloseTo(
      sum((n, cos, sin) => b[n] * sin + a[n] * cos),
      9,
    );
  }
  expect(lines[2].split('\t').map(Number)).toEqual([expect.closeTo(a[0], 9), 0]);
});

test('a script that transforms its blocks gets whole ones, and stays aligned', async () => {
  const source = `${config()}
    function lcProcess(n)
      local re, im = plug:fft(plug:getChannel(2), plug:getChannel(1))
      local right, left = plug:fft(re, im)
      for i = 1, n do left[i], right[i] = left[i] / n / 2, right[i] / n / 2 end
      plug:setChannel(1, left); plug:setChannel(2, right)
    end`;
  const { samples, faults } = await run(source);
  expect(faults).toEqual([]);
  for (const c of [0, 1])
    expect(maxDifference(samples[c], scaled(STEREO, 0.5)[c])).toBeLessThan(1e-7);
});

test('getFrequency gives the fundamental in hertz, and 0 for silence', async () => {
  const lines = await printed(`function tone(hz, second)
      local samples = {}
      for i = 1, 1024 do
        local phase = 2 * math.pi * hz * i / 44100
        samples[i] = math.sin(phase) + second * math.sin(2 * phase)
      end
      return plug:getFrequency(samples)
    end
    print(tone(440, 0)); print(tone(220, 2)); print(tone(5000, 0)); print(tone(0, 0))
    print(plug:getFrequency({}))`);
  const expected = [440, 220, 5000, 0, 0];
  expect(lines.length).toBe(expected.length);
  for (const [i, hz] of expected.entries())
    expect(Math.abs(Number(lines[i]) - hz)).toBeLessThanOrEqual(0.005 * hz);
});
