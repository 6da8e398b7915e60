import { expect, test } from 'vitest';
import { Gaps } from '../../bench/soak/gaps.js';
import { Growth } from '../../bench/soak/growth.js';

test('the soak finds each silence after the first sound, however the recording is cut', () => {
  const lengths = [500, 100, 8, 100, 2, 100, 300];
  const bytes = Buffer.concat(lengths.map((frames, i) => Buffer.alloc(4 * frames, i % 2)));
  const gaps = new Gaps();
  for (let at = 0; at < bytes.length; at += 7) gaps.hear(bytes.subarray(at, at + 7));
  expect(gaps.found).toEqual([
    { frame: 100, frames: 8 },
    { frame: 310, frames: 300 },
  ]);
});

test('the soak tells a leak from warming up and from garbage', () => {
  const growth = new Growth();
  for (let i = 0; i < 300; i++) {
    growth.note([
      { role: 'sound', megabytes: Math.min(i, 100) + (i % 40), descriptors: 20 + (i % 5) },
      { role: 'enlarged once', megabytes: i < 190 ? 80 : 110, descriptors: i < 190 ? 20 : 25 },
      { role: 'leaky', megabytes: i / 10, descriptors: i >> 4 },
    ]);
  }
  const growing = growth.rows().filter(({ grows }) => grows);
  expect(growing.map(({ role, what }) => `${role} ${what}`)).toEqual([
    'leaky megabytes',
    'leaky descriptors',
  ]);
});
