import { expect, test } from 'vitest';
import { KWeightedMeter, powerToLufs } from '../../src/dsp/k-weighted-meter.js';

/** The loudness of a full-scale 997 Hz sine in one channel, after the filter has settled. */
function lufsOfSine(sampleRate, channels, channel) {
  const samples = Array.from({ length: channels }, () => new Float32Array(2 * sampleRate));
  samples[channel] = samples[0].map((_, i) => Math.sin((2 * Math.PI * 997 * i) / sampleRate));
  const meter = new KWeightedMeter({ sampleRate, channels });
  meter.energy(samples, 0, sampleRate);
  return powerToLufs(meter.energy(samples, sampleRate, 2 * sampleRate) / sampleRate);
}

test.for([44_100, 48_000, 96_000])('a sine reads -3.01 LUFS at %i Hz, as BS.1770 says', (rate) => {
  expect(lufsOfSine(rate, 1, 0)).toBeCloseTo(-3.01, 1);
  expect(lufsOfSine(rate, 3, 1)).toBeCloseTo(-3.01, 1);
});

test('a surround channel counts 1.5 dB more, and the LFE not at all', () => {
  expect(lufsOfSine(48_000, 6, 5)).toBeCloseTo(-3.01 + 1.49, 1);
  expect(lufsOfSine(48_000, 6, 3)).toBe(-Infinity);
});
