import { expect, test } from 'vitest';
import pulse from '../../outputs/pulse.ts';
import { numbered, runs } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';
import { CD, openOutput, useEnv } from './device-driver.js';

const RATE = CD.sampleRate;
/** Frames that are written for a second time spell their number plus this. */
const AGAIN = 1_000_000;

const SERVERS = [
  ['PulseAudio', { kind: 'pulseaudio' }],
  ['PipeWire', { kind: 'pipewire' }],
  ['PipeWire with a period of 2048', { kind: 'pipewire', quantum: 2048 }],
  ['PipeWire with a period of 8192', { kind: 'pipewire', quantum: 8192 }],
];

/** Opens a short buffer, deepens it, and fills it. Resolves once the clock is running. */
async function openDeep(context, options) {
  const server = await soundServer(context, options);
  useEnv(context, server.env);
  const { output, playNumbered, playedOut } = await openOutput(context, pulse, {
    bufferSeconds: 0.075,
  });
  output.resize(1.5);
  await playNumbered(2 * RATE);
  const write = (samples) =>
    output.playSamples({ format: CD, samples, frames: samples[0].length, marker: 0 });
  async function heardRuns() {
    await playedOut();
    await output.drain();
    await server.settle(0.5);
    return runs(server.heard());
  }
  return { server, output, write, heardRuns };
}

test.for(SERVERS)('%s plays new audio in place of rewound audio', async ([, options], context) => {
  const { output, write, heardRuns } = await openDeep(context, options);
  const samples = numbered(2.5 * RATE, AGAIN);
  output.resize(0.075);
  const taken = output.rewind(2 * RATE);
  const first = 2 * RATE - taken;
  const [left, room] = [output.delay(), output.room()];
  write(samples.map((channel) => channel.subarray(first)));
  const [old, ...rest] = await heardRuns();
  expect(left).toBeLessThan(0.5 * RATE);
  expect(room).toBeLessThan(0.5 * RATE);
  // On a busy machine the write may come late. The old audio then plays on in its place.
  const join = old[1] + 1;
  expect(join).toBeGreaterThanOrEqual(first);
  expect(join).toBeLessThan(first + RATE / 2);
  expect([old[0], ...rest]).toEqual([0, [AGAIN + join, AGAIN + 2.5 * RATE - 1]]);
});

test.for(SERVERS.slice(0, 2))('%s can be rewound in a pause', async ([, options], context) => {
  const { server, output, write, heardRuns } = await openDeep(context, options);
  output.pause();
  await server.settle(0.3);
  const before = output.delay();
  const taken = output.rewind(RATE / 4) + output.rewind(RATE / 4);
  expect(taken).toBe(RATE / 2);
  await server.settle(0.7);
  expect(output.delay()).toBe(before - taken);
  write(numbered(RATE / 2, AGAIN));
  output.resume();
  expect(await heardRuns()).toEqual([
    [0, 1.5 * RATE - 1],
    [AGAIN, AGAIN + RATE / 2 - 1],
  ]);
});

test.for(SERVERS.slice(0, 2))(
  '%s asks for only a short buffer after a deep one is flushed',
  async ([, options], context) => {
    const { server, output, write } = await openDeep(context, options);
    output.resize(0.075);
    output.rewind(RATE / 2);
    output.flush();
    write(numbered(1000, AGAIN));
    await until(() => output.room() > 2000 && server.heard().at(-1) === AGAIN + 999);
    expect(output.room()).toBeLessThan(RATE / 4);
    expect(runs(server.heard()).slice(1)).toEqual([[AGAIN, AGAIN + 999]]);
  },
);
