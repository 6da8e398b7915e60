import { expect, test } from 'vitest';
import pulse from '../../outputs/pulse.ts';
import { SERVERS, soundServer } from '../support/sound-server.js';
import { behavesAsADevice } from './device-conformance.js';
import { openOutput, useEnv } from './device-driver.js';

behavesAsADevice(pulse);

test('says plainly that there is no server', async (context) => {
  await expect(openOutput(context, pulse)).rejects.toThrow(
    /^(no PulseAudio or PipeWire server answers|libpulse is not installed)/,
  );
});

test('has room for a whole buffer straight after a flush', async (context) => {
  useEnv(context, (await soundServer(context)).env);
  const { output, playNumbered } = await openOutput(context, pulse, { bufferSeconds: 0.5 });
  await playNumbered(30_000);
  output.flush();
  expect(output.room()).toBeGreaterThanOrEqual(22_050);
});

test('lists the sinks, and plays on the one named', async (context) => {
  const server = await soundServer(context);
  useEnv(context, server.env);
  const properties = 'sink_properties=device.description=Kitchen';
  await server.pactl('load-module', 'module-null-sink', 'sink_name=other', properties);
  expect(await pulse.devices()).toEqual([
    { id: 'card', description: expect.any(String), isDefault: true },
    { id: 'other', description: 'Kitchen', isDefault: false },
  ]);
  await openOutput(context, pulse, { device: 'other' });
  expect(await server.pactl('list', 'sink-inputs')).toMatch(/Sink: 1$/m);
});

test.for(SERVERS)('sends each channel of 5.1 to its speaker on %s', async (kind, context) => {
  const channelMap = 'front-left,front-right,rear-left,rear-right,front-center,lfe';
  const server = await soundServer(context, { kind, channels: 6, channelMap });
  useEnv(context, server.env);
  const format = { sampleRate: 44100, channels: 6 };
  const { play, playedOut } = await openOutput(context, pulse, { format });
  await play([1, 2, 3, 4, 5, 6].map((level) => new Float32Array(100).fill(level / 8)));
  await playedOut();
  await server.settle();
  const levels = server.recording().map((channel) => 8 * channel.find((sample) => sample !== 0));
  expect(levels).toEqual([1, 2, 5, 6, 3, 4]);
});

test('declares a format that libpulse takes in place of one past its limits', async (context) => {
  useEnv(context, (await soundServer(context)).env);
  const format = { sampleRate: 64 * 44100, channels: 64 };
  const { output } = await openOutput(context, pulse, { format });
  expect(output.format.channels).toBe(2);
  expect([4, 8, 16]).toContain(output.format.sampleRate / 44100);
});

test('gives up on a server that does not answer', async (context) => {
  const server = await soundServer(context);
  useEnv(context, server.env);
  process.kill(server.pid, 'SIGSTOP');
  await expect(openOutput(context, pulse)).rejects.toThrow(/server answers \(timed out\)/);
});
