import { expect, test } from 'vitest';
import { BlockBuffer } from '../../src/dsp/block-buffer.js';
import { OutputMeters } from '../../src/output/meters.js';
import { OutputBuffer } from '../../src/output/output-buffer.js';

const FORMAT = { sampleRate: 48_000, channels: 2 };

/** A buffer that has written one second at half scale to a device, of which half has been heard. */
async function halfPlayed() {
  const device = { room: 48_000, delay: () => 24_000, write() {}, async close() {} };
  const output = { name: 'fake', open: async () => device };
  const buffer = new OutputBuffer({ output, reporter: {}, wake() {} });
  await buffer.open(FORMAT);
  const block = new BlockBuffer(FORMAT, 48_000).lend(48_000, 10);
  for (const channel of block.samples) channel.fill(0.5);
  buffer.playSamples(block);
  buffer.send();
  return { buffer, device, meters: new OutputMeters(buffer) };
}

test('reading the position or the meters is up to date, and does not advance the buffer', async () => {
  const { buffer, meters } = await halfPlayed();
  expect(buffer.heardMarker).toBeCloseTo(10.5, 9);
  expect(meters.measure().rms).toEqual([-6, -6]);
  expect(buffer.heardTotal).toBe(0);
  buffer.advance();
  expect(buffer.heardTotal).toBe(24_000);
});

test('a device that throws is lost at the next advance, never by a read', async () => {
  const { buffer, device, meters } = await halfPlayed();
  buffer.advance();
  device.delay = () => {
    throw new Error('unplugged');
  };
  expect(buffer.heardMarker).toBeCloseTo(10.5, 9);
  expect(meters.measure().peak).toEqual([-6, -6]);
  expect(buffer.failure).toBeUndefined();
  buffer.advance();
  expect(buffer.failure.message).toBe('unplugged');
});
