import { expect, test } from 'vitest';
import { findDevice } from '../../outputs/portaudio/addon.ts';
import { negotiate } from '../../outputs/portaudio/negotiate.ts';

/** What is agreed with a card that refuses other settings in PortAudio's words. */
function agreed(format, { rates, channels = [2], sampleFormats = [1] }) {
  const addon = {
    getDevices: () => [{ id: 0, name: 'card', maxOutputChannels: 8 }],
    getHostAPIs: () => ({ defaultHostAPI: 0, HostAPIs: [{ defaultOutput: 0 }] }),
    create({ outOptions: { sampleRate, channelCount, sampleFormat } }) {
      const refuse = (reason) => new Error(`Format not supported: ${reason}`);
      if (!channels.includes(channelCount)) throw refuse('Invalid number of channels');
      if (!rates.includes(sampleRate)) throw refuse('Invalid sample rate');
      if (!sampleFormats.includes(sampleFormat)) throw refuse('Sample format not supported');
    },
  };
  return negotiate(addon, { device: '', format, bits: '32f', bufferSeconds: 0.06 })[1];
}

test.for([
  [44100, [32000, 48000, 96000], 48000],
  [192000, [44100, 48000, 96000], 96000],
  [11025, [11025, 48000], 11025],
])('plays %i Hz on a card with %j at %i Hz', ([sampleRate, rates, expected]) => {
  expect(agreed({ sampleRate, channels: 2 }, { rates }).format.sampleRate).toBe(expected);
});

test('gives up channels, rate and depth together when it must', () => {
  const card = { rates: [48000], sampleFormats: [16, 24] };
  expect(agreed({ sampleRate: 44100, channels: 1 }, card)).toMatchObject({
    format: { sampleRate: 48000, channels: 2 },
    bits: '24',
  });
});

test('gives the reason when nothing is taken', () => {
  expect(() => agreed({ sampleRate: 44100, channels: 2 }, { rates: [] })).toThrow(
    /cannot be opened \(invalid/,
  );
});

test('finds a device by its name or by a part that only it has', () => {
  const names = ['USB DAC (hw:1,0)', 'default', 'sysdefault'];
  const addon = { getDevices: () => names.map((name, id) => ({ id, name, maxOutputChannels: 2 })) };
  expect([findDevice(addon, 'DAC').id, findDevice(addon, 'default').id]).toEqual([0, 1]);
  expect(() => findDevice(addon, 'def')).toThrow(/^more than one/);
});
