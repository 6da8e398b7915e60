import { join } from 'node:path';
import { expect, test } from 'vitest';
import convolver from '../../filters/convolver.ts';
import { runCli } from '../support/cli.js';
import { startEqualizer } from '../support/equalizer.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, wav } from '../support/signals.js';

const bytes = (values) => Buffer.from(values.buffer);
const start = (name, content, values, format) =>
  startEqualizer(convolver, { file: join(scratch({ [name]: content }), name), ...values }, format);
const firstTaps = (taps) =>
  [...taps.subarray(0, 2)].map((tap) => Math.round(tap * 1000) / 1000 + 0);

test.for([
  ['room.pcm', bytes(Float32Array.of(0.5, -0.25)), {}],
  ['room.DBL', bytes(Float64Array.of(0.5, -0.25)), {}],
  ['room.dat', bytes(Int16Array.of(16_384, -8192)), { format: 's16' }],
  ['room.raw', Buffer.of(0, 0, 0x40, 0, 0, 0xe0), { format: 's24' }],
  ['room.raw', bytes(Float32Array.of(1, 0.5, 0, -0.25)), { channels: 2 }],
  ['room.txt', '# taps\r\n0,5\r\n-2.5E-1\r\n', {}],
])('%s has no header (%#)', async ([name, content, values]) => {
  expect(firstTaps((await start(name, content, values)).impulses()[1])).toEqual([0.5, -0.25]);
});

test('rate gives the sample rate of a file with no header', async () => {
  const { instance } = await start('room.txt', '0.5\n0.5', { rate: 24_000 });
  expect(instance.response(6000)).toBeCloseTo(-3.01, 1);
});

test.for([
  ['room.pcm', bytes(Float64Array.from(noise(64), (value) => value / 3)), /room\.pcm: read as f32/],
  ['room.pcm', Buffer.alloc(7), /room\.pcm: its 7 bytes/],
  ['room.pcm', wav([noise(8)]), /room\.pcm: it has a header/],
  ['room.pcm', '', /room\.pcm: it holds no samples/],
  ['room.txt', '1\nPreamp', /room\.txt: line 2/],
])('a wrong %s is refused (%#)', async ([name, content, cause]) => {
  await expect(start(name, content)).rejects.toThrow(cause);
});

test.for([
  [2, ['FL', 'FR']],
  [6, ['FL', 'FR', 'FC', 'FC', 'SL', 'SR']],
  [8, ['FL', 'FR', 'FC', 'FC', 'RL', 'RR', 'SL', 'SR']],
])("HeSuVi's file takes each of %i speakers to both ears", async ([channels, speakers]) => {
  const order = 'FL-L FL-R SL-L SL-R RL-L RL-R FC-L FR-R FR-L SR-R SR-L RR-R RR-L FC-R'.split(' ');
  const file = wav(
    order.map((_, at) => Float32Array.of((at + 1) / 16)),
    48_000,
    32,
  );
  const { play, instance, warnings } = await start('hrir.wav', file, {}, { channels });
  const ears = play(
    speakers.map((_, c) => new Float32Array(instance.latency + 8).fill(1, c, c + 1)),
  );
  const heard = ears.map((ear) =>
    speakers.map((_, c) => order[Math.round(16 * ear[instance.latency + c]) - 1]),
  );
  expect(heard).toEqual(['L', 'R'].map((ear) => speakers.map((speaker) => `${speaker}-${ear}`)));
  expect(warnings).toEqual([]);
});

test('the path of an EQ or impulse file is a SPEC', async () => {
  const input = noise(2000);
  const files = {
    'A (pads, on) EQ.txt': 'Preamp: -20 dB',
    'taps.txt': Buffer.from('\ufeff0.5\r\n', 'utf16le'),
    'room.pcm': bytes(Int16Array.of(16_384)),
  };
  const cwd = scratch({ 'in.wav': wav([input, input]), ...files });
  const flags = ['A (pads, on) EQ.txt', './taps.txt', 'room.pcm,format=s16'].flatMap((spec) => [
    '-f',
    spec,
  ]);
  const { status, bytes: output } = await runCli(['render', 'in.wav', ...flags, '-o', '-'], {
    cwd,
  });
  expect(status).toBe(0);
  expect(
    maxDifference(
      deinterleave(output)[0],
      input.map((value) => value / 40),
    ),
  ).toBeLessThan(1e-6);
});
