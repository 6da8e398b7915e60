import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StreamClock } from '../../src/net/stream-clock.js';

/** 128 kbit/s at 48 kHz: 384 bytes for 24 ms. */
const FRAME = Buffer.concat([Buffer.of(0xff, 0xfb, 0x94, 0)], 384);

test('frames are counted after junk full of sync words, however the stream is cut', () => {
  const junk = fc.array(fc.constantFrom(0xff, 0xf1, 0xe3, 0x50, 0x80, 0), { size: 'large' });
  const property = fc.property(junk, fc.integer({ min: 1, max: 500 }), (bytes, size) => {
    const stream = Buffer.concat([Buffer.from(bytes), ...Array(20).fill(FRAME)]);
    const clock = new StreamClock();
    for (let at = 0; at < stream.length; at += size) clock.add(stream.subarray(at, at + size));
    expect(clock.seconds).toBeCloseTo(20 * 0.024, 6);
  });
  fc.assert(property);
});
