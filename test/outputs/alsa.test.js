import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import alsa from '../../outputs/alsa.ts';
import { needsLibasound, needsPulsePlugin } from '../support/alsa.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, numbered, runs } from '../support/signals.js';
import { soundServer } from '../support/sound-server.js';
import { behavesAsADevice } from './device-conformance.js';
import { openOutput, useEnv } from './device-driver.js';

// The pulse plugin only estimates its delay. alsa-card.test.js checks the exact position.
behavesAsADevice(alsa, needsPulsePlugin, { positionErrorFrames: 4410 });

test("ALSA's file plugin receives every frame and nothing else", async (context) => {
  needsLibasound(context);
  const folder = scratch();
  const [config, file] = [join(folder, 'asound.conf'), join(folder, 'out.raw')];
  writeFileSync(config, `pcm.tap { type file; slave.pcm { type null }; file "${file}" }`);
  useEnv(context, { ALSA_CONFIG_PATH: config });
  const { output, playNumbered } = await openOutput(context, alsa, { device: 'tap', bits: '16' });
  await playNumbered(100_001);
  await output.drain();
  output.uninit();
  expect(deinterleave(readFileSync(file), 2, 16)).toEqual(numbered(100_001));
});

test('does not rewind through a plugin that has already passed the audio on', async (context) => {
  needsPulsePlugin(context);
  useEnv(context, (await soundServer(context)).env);
  expect((await openOutput(context, alsa)).output.rewind).toBeUndefined();
});

test('the last frames get through a plugin that plays only whole blocks', async (context) => {
  needsPulsePlugin(context);
  const server = await soundServer(context, { kind: 'pipewire', quantum: 4096 });
  useEnv(context, server.env);
  const { output, host, playNumbered } = await openOutput(context, alsa);
  await playNumbered(3 * 4096 + 3000);
  await output.drain();
  output.uninit();
  await server.settle();
  expect(runs(server.heard())).toEqual([[0, 3 * 4096 + 2999]]);
  expect(host.fail).not.toHaveBeenCalled();
});

test('says plainly that there is no device', async (context) => {
  needsLibasound(context);
  await expect(alsa.devices()).rejects.toThrow(/^no ALSA device "default"/);
});
