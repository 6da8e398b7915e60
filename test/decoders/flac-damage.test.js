import { beforeAll, expect, test } from 'vitest';
import flac from '../../decoders/flac.js';
import { maxDifference } from '../support/signals.js';
import { decode, memorySource } from './decode.js';
import { withoutLength } from './flac-tool.js';
import { dice, writeFlac } from './flac-writer.js';

const SIZE = 480;
const COUNT = 30;
const SHAPE = { seed: 3, bits: 16, channels: 2, sizes: Array(COUNT).fill(SIZE) };
const { head, blocks, bytes } = writeFlac(SHAPE);
const decodeFile = (parts, options) =>
  decode(flac, memorySource(Buffer.concat(parts), { seekable: true }), options);
const spoilt = (block) => block.map((byte, i) => (i === block.length - 3 ? byte ^ 128 : byte));

let whole;
beforeAll(async () => {
  [whole] = (await decodeFile([bytes])).samples;
});

test.each([
  ['one flipped bit', 10, (block) => spoilt(block)],
  ['one flipped bit', 0, (block) => spoilt(block)],
  ['a hole of zeros', 10, (block) => Buffer.concat([block.subarray(0, 30)], 600_000)],
  ['a lost half', 10, (block) => block.subarray(0, block.length >> 1)],
  ['nothing left', 10, () => Buffer.alloc(0)],
])('%s in block %i silences that block alone, and is reported', async (_, index, harm) => {
  const { samples, error } = await decodeFile([head, ...blocks.with(index, harm(blocks[index]))]);
  const expected = whole.slice().fill(0, index * SIZE, (index + 1) * SIZE);
  expect(maxDifference(samples[0], expected)).toBe(0);
  expect(error).toBe(
    `it is damaged: silence stands in for 10 ms of audio, first at ${(index / 100).toFixed(2)} s`,
  );
});

test('damage before the start is not reported, and a start inside it keeps time', async () => {
  const parts = [head, ...blocks.with(10, spoilt(blocks[10]))];
  const after = await decodeFile(parts, { startSeconds: 0.11 });
  expect([maxDifference(after.samples[0], whole.subarray(5280)), after.error]).toEqual([
    0,
    undefined,
  ]);
  const inside = await decodeFile(parts, { startSeconds: 0.105 });
  expect(maxDifference(inside.samples[0], whole.slice(5040).fill(0, 0, 240))).toBe(0);
  expect(inside.error).toMatch(/5 ms/);
});

test.each([
  ['a length', head, /truncated.*0\.20 s of 0\.30 s/],
  ['no length', withoutLength(head), /truncated.*at 0\.20 s/],
])('a truncated file with %s gives its whole blocks, then the cause', async (_, start, message) => {
  const { samples, error } = await decodeFile([
    start,
    ...blocks.slice(0, 20),
    blocks[20].subarray(0, -1),
  ]);
  expect(maxDifference(samples[0], whole.subarray(0, 20 * SIZE))).toBe(0);
  expect(error).toMatch(message);
});

test('a broadcast is joined in mid-block, and stumbles with no error', async () => {
  const parts = [
    withoutLength(head),
    blocks[4].subarray(9),
    ...blocks.slice(5, 10),
    ...blocks.slice(11),
  ];
  const { samples, error } = await decode(flac, memorySource(Buffer.concat(parts)));
  const expected = [...whole.subarray(5 * SIZE, 10 * SIZE), ...whole.subarray(11 * SIZE)];
  expect([maxDifference(samples[0], expected), error]).toEqual([0, undefined]);
});

test('a part with other channels is left out, and reported', async () => {
  const { frames, error } = await decodeFile([bytes, writeFlac({ ...SHAPE, channels: 1 }).bytes]);
  expect([frames, error]).toEqual([COUNT * SIZE, expect.stringMatching(/channels change/)]);
});

test('a failed read is passed on, after the audio before it', async () => {
  const atEnd = () => Promise.reject(new Error('the disk is gone'));
  const source = memorySource(Buffer.concat([head, ...blocks.slice(0, 20)]), { atEnd });
  const { frames, error } = await decode(flac, source);
  expect([frames >= 19 * SIZE, error]).toEqual([true, 'the disk is gone']);
});

test.each([
  ['ends in its header', [head.subarray(0, 20)], /ends before any audio/],
  ['has no blocks', [head], /no audio could be read/],
  ['gives 0 Hz', [Buffer.from(head).fill(0, 18, 20), ...blocks], /0 Hz/],
  ['is all empty metadata', [Buffer.from('fLaC'), Buffer.alloc(1e6)], /metadata cannot be read/],
  ['is all block headers', [head, Buffer.alloc(2e6, blocks[0].subarray(0, 12))], /no audio/],
])('a file that %s is refused', async (_, parts, message) => {
  await expect(decodeFile(parts)).rejects.toThrow(message);
});

test('any damage gives true blocks, silence or a named fault, and never a crash', async () => {
  const key = (samples, at) => samples.subarray(at, at + SIZE).join();
  const fault = /^(it is|its) /;
  for (const [seed, bits] of [8, 16, 24, 32].entries()) {
    const roll = dice(seed);
    const good = writeFlac({ ...SHAPE, seed, bits, sizes: Array(8).fill(SIZE) }).bytes;
    const [truth] = (await decodeFile([good])).samples;
    const known = new Set(Array.from({ length: 8 }, (_, i) => key(truth, i * SIZE)));
    known.add(key(new Float32Array(SIZE), 0));
    for (let round = 0; round < 250; round++) {
      const hitsHead = round % 5 === 0;
      const bad = Buffer.from(good);
      for (let hits = 1 + roll(4); hits > 0; hits--) {
        const at = hitsHead ? roll(42) : 42 + roll(bad.length - 42);
        const end = Math.min(bad.length, at + (roll(2) ? 1 : roll(200)));
        bad.fill([0, 255, roll(256)][roll(3)], at, end);
      }
      const source = memorySource(bad, { seekable: round % 2 === 0 });
      const options = { startSeconds: hitsHead ? roll(3) ** 2 : 0, maxFrames: 100_000 };
      const { samples, error } = await decode(flac, source, options).catch((thrown) => ({
        error: thrown.message,
      }));
      if (error) expect(error).toMatch(fault);
      if (hitsHead || !samples) continue;
      for (let at = 0; at < samples[0].length; at += SIZE) {
        expect(known.has(key(samples[0], at))).toBe(true);
      }
      if (!error && source.seekable) expect(maxDifference(samples[0], truth)).toBe(0);
    }
  }
});
