import { expect, test } from 'vitest';
import pulse from '../../outputs/pulse.ts';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { numbered, runs, wav } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';
import { behavesAsADevice } from './device-conformance.js';
import { openOutput, useEnv } from './device-driver.js';

// PipeWire tells its position only to the quantum.
behavesAsADevice(pulse, undefined, { kind: 'pipewire', positionErrorFrames: 1024 });

/** The frames from the first sound to the last, with any silence between them. */
function spanOf(server) {
  const right = server.recording()[1];
  return right.findLastIndex(Boolean) + 1 - right.findIndex(Boolean);
}

// On a busy machine the server itself misses a cycle at times.
test.for([256, 1024, 4096, 8192])(
  'at a quantum of %i the end of the queue is heard whole and unbroken',
  { retry: 3 },
  async (quantum, context) => {
    const server = await soundServer(context, { kind: 'pipewire', quantum });
    const frames = 20_001;
    const cwd = scratch({ 'a.wav': wav(numbered(frames)) });
    const { status } = await runCli(['a.wav', '--output', 'pulse'], { cwd, env: server.env });
    await server.settle();
    expect([status, runs(server.heard()), spanOf(server)]).toEqual([0, [[0, frames - 1]], frames]);
  },
);

test('the last frame has left the server once the delay is 0', async (context) => {
  const server = await soundServer(context, { kind: 'pipewire', quantum: 8192 });
  useEnv(context, server.env);
  const { output, playNumbered, playedOut } = await openOutput(context, pulse);
  await playNumbered(17_000);
  await playedOut();
  output.uninit();
  await server.settle();
  expect(runs(server.heard())).toEqual([[0, 16_999]]);
});

test('audio that comes late, but in time, replaces the padding', { retry: 3 }, async (context) => {
  const server = await soundServer(context, { kind: 'pipewire', quantum: 2048 });
  useEnv(context, server.env);
  const { output, playNumbered, playedOut } = await openOutput(context, pulse, {
    bufferSeconds: 1,
  });
  await playNumbered(35_000);
  await until(() => output.delay() < 30_000);
  await playNumbered(5000, 35_000);
  await playedOut();
  await server.settle();
  expect([runs(server.heard()), spanOf(server)]).toEqual([[[0, 39_999]], 40_000]);
});

test('a buffer resized to less than the quantum still plays', async (context) => {
  const server = await soundServer(context, { kind: 'pipewire', quantum: 8192 });
  useEnv(context, server.env);
  const { output, playNumbered, playedOut } = await openOutput(context, pulse);
  await playNumbered(30_000);
  output.resize(0.075);
  await playNumbered(30_000, 30_000);
  await playedOut();
  await server.settle();
  expect(runs(server.heard())).toEqual([[0, 59_999]]);
});

test('there is room to write at once after a rewind, at a long quantum', async (context) => {
  useEnv(context, (await soundServer(context, { kind: 'pipewire', quantum: 8192 })).env);
  const { output, playNumbered } = await openOutput(context, pulse, { bufferSeconds: 0.075 });
  await playNumbered(20_000);
  output.resize(2);
  await playNumbered(80_000, 20_000);
  output.resize(0.075);
  expect(output.rewind(100_000)).toBeGreaterThan(0);
  expect(output.room()).toBeGreaterThan(0);
});
