import fc from 'fast-check';
import { expect, test } from 'vitest';
import { interleaveStereo, peakOf } from '../../src/dsp/sample-runs.js';
import { noise } from '../support/signals.js';

const lengths = fc.oneof(fc.integer({ min: 1, max: 80 }), fc.integer({ min: 2040, max: 4200 }));

test('the peak is found wherever it lies, and NaN outranks all', () => {
  const odd = fc.constantFrom(-3, 1e30, -Infinity, Number.NaN);
  const property = fc.property(lengths, fc.nat(), odd, (length, place, value) => {
    const samples = noise(length);
    expect(peakOf(samples)).toBe(Math.max(...samples.map(Math.abs)));
    samples[length - 1 - (place % length)] = value;
    expect(peakOf(samples)).toBe(Math.fround(Math.abs(value)));
  });
  fc.assert(property, { seed: 3 });
});

test('two channels interleave, and nothing is written past them', () => {
  const property = fc.property(lengths, (frames) => {
    const channels = [noise(frames + 5, 1), noise(frames + 5, 2)];
    const into = new Float32Array(2 * frames + 8);
    interleaveStereo(channels, frames, new Uint8Array(into.buffer));
    expect(into).toEqual(into.map((_, i) => (i < 2 * frames ? channels[i % 2][i >> 1] : 0)));
  });
  fc.assert(property, { seed: 3, numRuns: 30 });
});
