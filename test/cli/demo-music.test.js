import { gainToDb } from 'chainplay/dsp';
import { parseBuffer } from 'music-metadata';
import { expect, test } from 'vitest';
import { demoWav } from '../../src/cli/demo-music.js';
import { deinterleave, peak, rms } from '../support/signals.js';

const bytes = Buffer.from(demoWav());
const channels = deinterleave(bytes.subarray(44), 2, 16);

test('the demo is a CD-quality WAV, the same each time', async () => {
  const { format } = await parseBuffer(bytes);
  expect(format).toMatchObject({ sampleRate: 44100, numberOfChannels: 2, bitsPerSample: 16 });
  expect(format.duration).toBe(12.5);
  expect(bytes.equals(demoWav())).toBe(true);
});

test('it peaks at -6 dB, plays throughout, and starts and ends in silence', () => {
  expect(gainToDb(Math.max(...channels.map(peak)))).toBeCloseTo(-6, 1);
  for (const channel of channels) {
    for (let at = 0; at < 11 * 44100; at += 22050) {
      expect(gainToDb(rms(channel.subarray(at, at + 22050)))).toBeGreaterThan(-32);
    }
    expect(peak(channel.subarray(0, 441))).toBe(0);
    expect(gainToDb(peak(channel.subarray(-441)))).toBeLessThan(-80);
  }
});

test('it has no clicks', () => {
  // The eighth difference all but removes what lies below 8 kHz, and makes a step 35 times taller.
  for (let channel of channels) {
    for (let n = 0; n < 8; n++) channel = channel.subarray(1).map(slopeFrom(channel));
    expect(gainToDb(peak(channel) / 35)).toBeLessThan(-66);
  }
});

function slopeFrom(channel) {
  return (value, i) => value - channel[i];
}
