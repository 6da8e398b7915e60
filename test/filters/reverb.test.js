import { expect, test } from 'vitest';
import reverb from '../../filters/reverb.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, noise, peak, rms, sine } from '../support/signals.js';
import { decibels, impulse, play, RATE, sharpest } from './run-filter.js';

conformance('reverb');

const responseOf = (values, sampleRate = RATE, channels = 2) => {
  const audio = Array.from({ length: channels }, () => impulse(1));
  return play(reverb, { ...values, mix: 1 }, audio, { sampleRate });
};

/** One pass of a second-order band-pass, an octave wide. */
function band(signal, hz, sampleRate) {
  const angle = (2 * Math.PI * hz) / sampleRate;
  const [alpha, cosine] = [Math.sin(angle) / (2 * Math.SQRT2), Math.cos(angle)];
  let [first, second] = [0, 0];
  return signal.map((x) => {
    const y = (alpha * x + first) / (1 + alpha);
    first = second + 2 * cosine * y;
    second = -alpha * x - (1 - alpha) * y;
    return y;
  });
}

/** T30: twice the time in which Schroeder's backward integral falls from -5 to -35 dB. */
function decaySeconds(response, hz, sampleRate = RATE) {
  const left = Float64Array.from(
    band(band(response, hz, sampleRate), hz, sampleRate),
    (x) => x * x,
  );
  for (let i = left.length - 2; i >= 0; i--) left[i] += left[i + 1];
  const frameAt = (db) => left.findIndex((energy) => energy < left[0] * 10 ** (db / 10));
  return (2 * (frameAt(-35) - frameAt(-5))) / sampleRate;
}

test.each([
  ...Object.entries(reverb.programs).map(([name, values]) => [name, RATE, values]),
  ['a small room', 8000, { decay: 1.5, size: 0 }],
  ['a hall', 384000, { decay: 1 }],
  ['the longest decay', 8000, { decay: 20 }],
])('%s at %i Hz decays in the time asked, and its tail is whole', async (_, sampleRate, values) => {
  const [left] = await responseOf(values, sampleRate);
  expect(Math.abs(decaySeconds(left, 1000, sampleRate) / values.decay - 1)).toBeLessThan(0.06);
  expect(decibels(peak(left.subarray(-500)) / peak(left))).toBeLessThan(-90);
});

test('treble decays as long as the rest with no damping, and sooner with it', async () => {
  const treble = async (damping) =>
    decaySeconds((await responseOf({ decay: 2, damping }))[0], 15000);
  expect(await treble(0)).toBeCloseTo(2, 1);
  expect(Math.abs((await treble(0.5)) - 1.06)).toBeLessThan(0.1);
});

test('by 150 ms the echoes are as dense as noise, and the sides are uncorrelated', async () => {
  const [left, right] = await responseOf({ damping: 0 });
  const window = left.subarray(0.15 * RATE, 0.19 * RATE);
  const deviation = rms(window);
  // Of Gaussian noise, 31.7% lies beyond one standard deviation.
  expect(window.filter((x) => Math.abs(x) > deviation).length / window.length).toBeGreaterThan(
    0.28,
  );
  const product = left.reduce((sum, x, i) => sum + x * right[i], 0) / left.length;
  expect(Math.abs(product / rms(left) / rms(right))).toBeLessThan(0.1);
});

test.each([0.3, 2, 8])('the room is as loud as the sound, at a decay of %d s', async (decay) => {
  for (const side of await responseOf({ decay, damping: 0 }, 16000)) {
    expect(Math.abs(decibels(rms(side) * Math.sqrt(side.length)))).toBeLessThan(1);
  }
});

test('predelay moves the whole answer', async () => {
  const [[early], [late]] = [
    await responseOf({ predelay: 10 }),
    await responseOf({ predelay: 110 }),
  ];
  expect(maxDifference(early, late.subarray(4410))).toBe(0);
});

test('a mix of 0 is bit-exact, with no tail', async () => {
  const input = noise(9000);
  expect(maxDifference((await play(reverb, { mix: 0 }, [input]))[0], input)).toBe(0);
});

test('every speaker of 5.1 but the LFE gets the room', async () => {
  const out = await responseOf({ decay: 0.3 }, RATE, 6);
  expect(out.map((side) => peak(side.subarray(1)) > 0.001)).toEqual(
    [1, 1, 1, 0, 1, 1].map(Boolean),
  );
});

test('moving the controls makes no click', async () => {
  const input = sine(2 * RATE, 100).map((x, i) => x * Math.min(1, i / 8000));
  const edits = { 20000: { decay: 0.4, damping: 0 }, 30000: { mix: 0.7 }, 40000: { size: 0.2 } };
  const [out] = await play(reverb, {}, [input], { edits });
  expect(sharpest(out.subarray(0, 2 * RATE))).toBeLessThan(3e-3);
});
