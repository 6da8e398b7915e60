import { BiquadCascade, biquadResponse, designBiquad } from 'chainplay/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { maxDifference, noise, sine } from '../support/signals.js';

const RATE = 48_000;

const peak = (hz, gainDb, q = 1.4) => designBiquad({ type: 'peak', hz, gainDb, q }, RATE);
const peaks = (count, shift = 0) =>
  Array.from({ length: count }, (_, i) => peak(30 * 1.6 ** i + 7 * shift, i % 2 ? 4 : -5));

/** The difference equation itself: direct form I. */
function plain(sections, input) {
  let x = Array.from(input);
  for (const { b0, b1, b2, a1, a2 } of sections) {
    const y = [];
    for (let n = 0; n < x.length; n++) {
      const forward = b0 * x[n] + b1 * (x[n - 1] ?? 0) + b2 * (x[n - 2] ?? 0);
      y[n] = forward - a1 * (y[n - 1] ?? 0) - a2 * (y[n - 2] ?? 0);
    }
    x = y;
  }
  return Float32Array.from(x);
}

function cascadeOf(sections, channels = 1) {
  const cascade = new BiquadCascade(channels);
  cascade.set(sections);
  return cascade;
}

function run(cascade, input, sizes = [input.length]) {
  const output = input.slice();
  for (let at = 0, block = 0; at < output.length; at += sizes[block++ % sizes.length]) {
    cascade.process([output.subarray(at, at + sizes[block % sizes.length])]);
  }
  return output;
}

describe('designBiquad', () => {
  test.for([
    ['peak', 0, 6, 0],
    ['lowShelf', 6, 3, 0],
    ['highShelf', 0, 3, 6],
    ['lowPass', 0, -3.01, null],
    ['highPass', null, -3.01, 0],
    ['bandPass', null, 0, null],
    ['notch', 0, null, 0],
    ['allPass', 0, 0, 0],
  ])('%s has its gains at 0 Hz, its own frequency and the top', ([type, ...gainsDb]) => {
    const section = designBiquad({ type, hz: 3000, gainDb: 6 }, RATE);
    for (const [index, hz] of [0, 3000, RATE / 2].entries()) {
      const db = biquadResponse([section], hz, RATE);
      if (gainsDb[index] === null) expect(db).toBeLessThan(-200);
      else expect(db).toBeCloseTo(gainsDb[index], 2);
    }
  });

  test('refuses what cannot exist', () => {
    expect(() => peak(24_000, 3)).toThrow(/half the sample rate/);
    expect(() => peak(100, 3, 0)).toThrow(/Q must be above 0/);
    expect(() => designBiquad({ type: 'bell', hz: 100 }, RATE)).toThrow(/"bell"/);
  });
});

describe('BiquadCascade', () => {
  test.for([1, 2, 3, 4, 5, 6, 10, 13])('%i sections match the difference equation', (count) => {
    const input = noise(20_001);
    const output = run(cascadeOf(peaks(count)), input);
    expect(maxDifference(output, plain(peaks(count), input))).toBeLessThan(2e-7);
  });

  test.for([2, 3, 8])('each of %i channels has its own sections', (channels) => {
    const sectionsOf = (channel) => peaks((5 * channel) % 7, channel);
    const samples = Array.from({ length: channels }, (_, channel) => noise(3001, channel + 1));
    const expected = samples.map((input, channel) => plain(sectionsOf(channel), input));
    cascadeOf(sectionsOf, channels).process(samples);
    for (const [channel, output] of samples.entries()) {
      expect(maxDifference(output, expected[channel])).toBeLessThan(2e-7);
    }
  });

  test('any split into blocks gives the same bits, through glides and into silence', () => {
    const input = new Float32Array(6000);
    input.set(noise(1500));
    const play = (sizes) => {
      const cascade = cascadeOf([peak(5000, 6)]);
      return [[peak(7000, -6), peak(9000, 3)], [], [peak(4000, 2)]].map((sections) => {
        cascade.set(sections, 777);
        return Buffer.from(run(cascade, input, sizes).buffer).toString('hex');
      });
    };
    const whole = play([6000]).join();
    const sizes = fc.array(fc.integer({ min: 1, max: 1500 }), { minLength: 1 });
    fc.assert(
      fc.property(sizes, (split) => play(split).join() === whole),
      { seed: 1, numRuns: 40 },
    );
  });

  test('ringing ends long before it could reach denormal numbers', () => {
    // The second section magnifies what float32 output would hide.
    const decay = { b0: 1, b1: 0, b2: 0, a1: -0.9, a2: 0 };
    const input = new Float32Array(4096);
    input[0] = 1;
    const output = run(cascadeOf([decay, { ...decay, b0: 1e200, a1: 0 }]), input);
    expect(output[1000]).not.toBe(0);
    expect(output.subarray(1024).every((value) => value === 0)).toBe(true);
  });

  test('a glide has no click, and ends on the new sections', () => {
    const input = sine(9600, 100, RATE, 0.2);
    const cascade = cascadeOf([peak(100, -12)]);
    const before = run(cascade, input.subarray(0, 1100));
    cascade.set([peak(100, 12)], 960);
    const output = [...before, ...run(cascade, input.subarray(1100))];
    const bends = output
      .slice(2)
      .map((value, i) => Math.abs(value - 2 * output[i + 1] + output[i]));
    const steadyBend = 0.8 * ((2 * Math.PI * 100) / RATE) ** 2;
    expect(Math.max(...bends)).toBeLessThan(2 * steadyBend);
    const settled = plain([peak(100, 12)], input).subarray(9000);
    expect(maxDifference(output.slice(9000), settled)).toBeLessThan(1e-5);
  });

  test('growing past its memory keeps the state', () => {
    const input = noise(2000);
    const cascade = cascadeOf(peaks(3));
    const first = run(cascade, input.subarray(0, 1000));
    cascade.set([...peaks(3), ...Array(1000).fill(peak(1000, 0))]);
    const output = [...first, ...run(cascade, input.subarray(1000))];
    expect(maxDifference(output, plain(peaks(3), input))).toBeLessThan(2e-7);
  });

  test('reset equals fresh', () => {
    const cascade = cascadeOf(peaks(7));
    const fresh = run(cascade, noise(700));
    cascade.reset();
    expect(run(cascade, noise(700))).toEqual(fresh);
  });
});
