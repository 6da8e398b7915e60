import { PcmEncoder } from 'chainplay/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deinterleave, noise, sine } from '../support/signals.js';

const depths = [16, 24, 32];

/** The interleaved integers that `samples` are stored as. */
function codes(samples, bits, encoder = new PcmEncoder(samples.length, `s${bits}`)) {
  const bytes = Buffer.from(encoder.encode(samples, samples[0].length));
  const size = bits / 8;
  return Array.from({ length: bytes.length / size }, (_, i) => bytes.readIntLE(i * size, size));
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test.each(depths)('exact audio and silence are interleaved untouched at %i bits', (bits) => {
  const scale = 2 ** (bits - 1);
  const left = [0, 1, -1, -scale, scale - 128, 12345];
  const samples = [Float32Array.from(left, (code) => code / scale), new Float32Array(left.length)];
  const encoder = new PcmEncoder(2, `s${bits}`);
  encoder.encode([sine(100, 440), sine(100, 550)], 100);
  expect(codes(samples, bits, encoder)).toEqual(left.flatMap((code) => [code, 0]));
});

test.each(depths)('overs clip and NaN is silence at %i bits', (bits) => {
  const top = 2 ** (bits - 1) - 1;
  const samples = [Float32Array.of(1, 1.3, Infinity, -1.3, -Infinity, Number.NaN)];
  expect(codes(samples, bits)).toEqual([top, top, top, -top - 1, -top - 1, 0]);
});

test('floats pass as they are, overs included, and only the frames asked for', () => {
  const samples = [sine(300, 440, 44100, 2), noise(300), sine(300, 50, 44100, 1e-20)];
  const bytes = Buffer.from(new PcmEncoder(3, 'f32').encode(samples, 200));
  expect(deinterleave(bytes, 3)).toEqual(samples.map((channel) => channel.slice(0, 200)));
});

test.each([0.1, 0.5, -0.25, 100.75])(
  'dither at %d steps is unbiased, white and of power 1/4',
  (level) => {
    const channel = new Float32Array(50_000).fill(level / 32768);
    const errors = codes([channel, channel], 16).map((code) => code - level);
    const correlation = (lag) => mean(errors.slice(lag).map((error, i) => error * errors[i]));
    expect(Math.abs(mean(errors))).toBeLessThan(0.006);
    expect(correlation(0)).toBeCloseTo(0.25, 2);
    for (const lag of [1, 2, 3, 4]) expect(Math.abs(correlation(lag))).toBeLessThan(0.004);
  },
);

test('the bytes do not depend on how blocks are split', () => {
  const samples = [sine(400, 440), sine(400, 1000)];
  fc.assert(
    fc.property(fc.constantFrom(...depths), fc.nat(400), (bits, cut) => {
      const encoder = new PcmEncoder(2, `s${bits}`);
      const part = (from, to) => samples.map((channel) => channel.subarray(from, to));
      const split = [...codes(part(0, cut), bits, encoder), ...codes(part(cut), bits, encoder)];
      expect(split).toEqual(codes(samples, bits));
    }),
  );
});

test('an unknown encoding or channel count is refused', () => {
  expect(() => new PcmEncoder(2, 'u8')).toThrow(/u8.*s16, s24, s32 or f32/);
  expect(() => new PcmEncoder(0, 's16')).toThrow(/0 channels/);
});
