import { describe, expect, test } from 'vitest';
// The built plugin, because the process that it starts cannot run TypeScript.
import system from '../../dist/outputs/system.js';
import { loadAudioIo, openDefaultDevice } from '../../outputs/system/audio-io.ts';
import { CallbackWriter } from '../../outputs/system/callback-writer.ts';
import { needsAlsaOnPulse } from '../support/alsa.js';
import { soundServer } from '../support/sound-server.js';
import { behavesAsADevice } from './device-conformance.js';
import { CD, useEnv } from './device-driver.js';

describe.runIf(process.arch === 'x64')('on a sound card', () => {
  behavesAsADevice(system, needsAlsaOnPulse);

  test('lists the default device only while there is one', async (context) => {
    needsAlsaOnPulse(context);
    await expect(system.devices()).rejects.toThrow(/^no sound device can be opened/);
    useEnv(context, (await soundServer(context)).env);
    expect(await system.devices()).toMatchObject([{ id: 'default', isDefault: true }]);
  });
});

test('holds back a device that has no clock', () => {
  const writer = new CallbackWriter(CD, () => {});
  const startedMs = performance.now();
  for (let tenths = 0; tenths < 11; tenths++) writer.fill(new Int16Array(2 * 4410));
  expect(performance.now() - startedMs).toBeGreaterThan(490);
});

test('points to alsa on Linux on ARM, and loads for ARM elsewhere', async () => {
  await expect(loadAudioIo('linux', 'arm64')).rejects.toThrow(/not available.*use alsa/);
  await expect(loadAudioIo('darwin', 'arm64')).resolves.toHaveProperty('createAudioOutput');
});

describe('opening', () => {
  /** Stands in for audio-io. Core Audio, unlike the others, chooses its own period. */
  function fakeAudioIo(platform, rates) {
    return {
      async createAudioOutput({ sampleRate, channelCount, bufferDuration }, onPeriod) {
        if (!rates.includes(sampleRate)) throw new Error('refused');
        const asked = (bufferDuration * sampleRate) / 1000;
        const frames = platform === 'darwin' ? 4096 : asked;
        if (frames > asked) throw new Error('too many frames to process');
        setImmediate(onPeriod, new Int16Array(frames * channelCount));
      },
    };
  }
  const open = (platform, rates, sampleRate) => {
    const wanted = { sampleRate, bufferSeconds: 0.075 };
    return openDefaultDevice(fakeAudioIo(platform, rates), wanted, () => {}, platform);
  };

  test.for([
    ['linux', 1764],
    ['win32', 1764],
    ['darwin', 4096],
  ])('learns the period from the device on %s', async ([platform, periodFrames]) => {
    expect(await open(platform, [44100], 44100)).toEqual({ format: CD, bits: '16', periodFrames });
  });

  test('falls back to 48 kHz, and gives the cause when that fails too', async () => {
    expect((await open('win32', [48000], 352_800)).format.sampleRate).toBe(48000);
    await expect(open('win32', [], 44100)).rejects.toThrow(/no sound device.*\(refused\)/);
  });
});

test('joins audio that starts in pieces, over periods of changing length', () => {
  const replies = [];
  const writer = new CallbackWriter({ sampleRate: 8000, channels: 1 }, (r) => replies.push(r));
  const push = (...samples) => writer.push(new Uint8Array(Int16Array.from(samples).buffer));
  const period = (frames) => {
    const samples = new Int16Array(frames);
    writer.fill(samples);
    return [...samples];
  };
  push(1, 2);
  expect(period(4)).toEqual([0, 0, 1, 2]);
  push(3, 4, 5, 6, 7);
  expect(period(3)).toEqual([3, 4, 5]);
  expect(replies).not.toContainEqual({ type: 'underrun' });
  expect(period(4)).toEqual([6, 7, 0, 0]);
  expect(replies.slice(-2)).toMatchObject([{ type: 'underrun' }, { type: 'progress', frames: 7 }]);
});
