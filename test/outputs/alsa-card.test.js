import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import alsa from '../../outputs/alsa.ts';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';
import { openOutput } from './device-driver.js';
import { fakeCard } from './fake-card.js';

async function open(context, cardOptions, options) {
  const card = fakeCard(context, cardOptions);
  return { card, ...(await openOutput(context, alsa, { bits: 'auto', ...options })) };
}

test.for([
  ['S16_LE', 'S16_LE', 16, 2, 1],
  ['S16_LE S24_3LE', 'S24_3LE', 24, 3, 1],
  ['S16_LE S24_LE', 'S24_LE', 24, 4, 1],
  ['S16_LE S24_3LE S32_LE', 'S32_LE', 24, 4, 256],
])(
  'a card that takes %s gets %s, bit-exact',
  async ([formats, name, bits, size, scale], context) => {
    const format = { sampleRate: 96000, channels: 2 };
    const { card, play, playedOut } = await open(
      context,
      { formats, rates: '48000 96000' },
      { format },
    );
    const full = 2 ** (bits - 1);
    const codes = [-full, full - 1, -1, 1, 12_345, -54];
    await play([0, 1].map((c) => Float32Array.from([0, 2, 4], (i) => codes[i + c] / full)));
    await playedOut();
    await until(() => card.played().length >= 6 * size);
    const played = card.played();
    expect(card.setup()).toBe(`${name} 96000 2`);
    expect(codes.map((_, i) => played.readIntLE(i * size, size) / scale)).toEqual(codes);
  },
);

test.for([
  [{ rates: '48000 88200' }, [44100, 2], [88200, 2]],
  [{ rates: '32000 48000' }, [44100, 2], [48000, 2]],
  [{ rates: '44100 48000' }, [192000, 2], [48000, 2]],
  [{ rates: '46875' }, [44100, 2], [46875, 2]],
  [{}, [44100, 1], [44100, 2]],
  [{}, [44100, 6], [44100, 2]],
])('a card limited to %j, offered %j, asks for %j', async ([limits, offered, taken], context) => {
  const format = { sampleRate: offered[0], channels: offered[1] };
  for (const device of ['default', 'plug']) {
    const { output } = await open(context, limits, { format, device });
    expect(output.format).toEqual({ sampleRate: taken[0], channels: taken[1] });
  }
});

test('bits chooses among the depths of the card', async (context) => {
  const { card } = await open(context, { formats: 'S16_LE S32_LE' }, { bits: '16' });
  expect(card.setup()).toBe('S16_LE 44100 2');
});

test("a card with no usable format is refused, and plays through ALSA's converter", async (context) => {
  const card = fakeCard(context, { formats: 'S24_3BE' });
  await expect(openOutput(context, alsa)).rejects.toThrow(/"default" cannot play: .*little-endian/);
  await openOutput(context, alsa, { device: 'plug' });
  expect(card.setup()).toBe('S24_3BE 44100 2');
});

test.for([
  ["5.1 in ALSA's order", { channels: 6 }, 6, [1, 2, 5, 6, 3, 4]],
  ['5.1 in the order that it reports', { channels: 6, speakers: 1 }, 6, [1, 2, 3, 4, 5, 6]],
  ['stereo on the first two of its four channels', { channels: 4 }, 2, [1, 2, 0, 0]],
])('a card gets %s', async ([, limits, channels, levels], context) => {
  const format = { sampleRate: 44100, channels };
  const { card, play, playedOut } = await open(context, limits, { format });
  await play(Array.from({ length: channels }, (_, c) => new Float32Array(100).fill((c + 1) / 8)));
  await playedOut();
  const played = deinterleave(card.played(), limits.channels, 16);
  expect(played.map(([sample]) => 8 * sample)).toEqual(levels);
});

test.for([0, 1])('an underrun is reported and loses nothing (XRUN: %i)', async (stops, context) => {
  const { card, host, playNumbered, playedOut } = await open(context, { stops });
  await playNumbered(3000);
  await until(() => host.underrun.mock.calls.length > 0);
  await playNumbered(3000, 3000);
  await playedOut();
  expect(card.heardRuns()).toEqual([[0, 5999]]);
  expect(host.fail).not.toHaveBeenCalled();
});

test.for([0, 1])(
  'a pause is prompt and exact (the card can pause: %i)',
  async (pauses, context) => {
    const { card, output, host, playNumbered, playedOut } = await open(
      context,
      { pauses },
      { bufferSeconds: 1 },
    );
    await playNumbered(30_000);
    await until(() => output.delay() < 29_000);
    output.pause();
    const heardAtPause = 30_000 - output.delay();
    await sleep(300);
    const heard = 30_000 - output.delay();
    expect(card.heardRuns()).toEqual([[0, heard - 1]]);
    expect(heard - heardAtPause).toBeLessThan(2000);
    expect(host.underrun).not.toHaveBeenCalled();
    output.resume();
    await playedOut();
    expect(card.heardRuns()).toEqual([[0, 29_999]]);
  },
);

test.for(['playing', 'paused'])(
  'a suspend while %s loses and repeats nothing',
  async (state, context) => {
    const { card, output, host, playNumbered, playedOut } = await open(context);
    await playNumbered(20_000);
    await until(() => output.delay() < 19_000);
    if (state === 'paused') output.pause();
    card.cause('suspend');
    if (state === 'paused') output.resume();
    await playedOut();
    expect(card.heardRuns()).toEqual([[0, 19_999]]);
    expect(host.fail).not.toHaveBeenCalled();
  },
);

test('a rewind replaces the newest audio, and what it took back is never heard', async (context) => {
  const { card, output, playNumbered, playedOut } = await open(context, {}, { bufferSeconds: 2 });
  await playNumbered(80_000);
  await until(() => output.delay() < 79_000);
  expect(output.rewind(1000)).toBe(1000);
  const taken = 1000 + output.rewind(80_000);
  expect(output.delay()).toBeLessThan(2000);
  await playNumbered(3000, 100_000);
  await playedOut();
  await output.drain();
  output.delay();
  expect(card.heardRuns()).toEqual([
    [0, 79_999 - taken],
    [100_000, 102_999],
  ]);
});

test('a ring that is smaller than the buffer wakes the host, and wraps whole', async (context) => {
  const { card, output, host, playNumbered, playedOut } = await open(context, { periods: 4 });
  host.wake = vi.fn();
  expect(output.room()).toBeLessThan(5000);
  await playNumbered(15_000);
  await playedOut();
  expect(host.wake).toHaveBeenCalled();
  expect(card.heardRuns()).toEqual([[0, 14_999]]);
});

test.for([
  ['unplugged', /^lost the sound device \(no such device\)/],
  ['stalled', /^lost the sound device \(it stopped playing\)/],
])('a card that is %s counts as lost', async ([fault, message], context) => {
  const { card, host, playNumbered } = await open(context);
  await playNumbered(20_000);
  card.cause(fault);
  await until(() => host.fail.mock.calls.length > 0);
  expect(host.fail.mock.calls[0][0].message).toMatch(message);
});

test('lists the devices', async (context) => {
  fakeCard(context);
  expect(await alsa.devices()).toEqual([
    { id: 'default', description: expect.any(String), isDefault: true },
    { id: 'plug', description: 'Converted', isDefault: false },
  ]);
});

const withSong = ({ env }) => ({ env, cwd: scratch({ 'a.wav': wav(numbered(5000)) }) });

test.for(['auto', 'alsa,device=hw:0,0', 'alsa,device=hw:CARD=Fake,DEV=0,bits=16'])(
  'with no sound server, --output %s plays on the card',
  async (output, context) => {
    const card = fakeCard(context);
    const { status, stderr } = await runCli(['a.wav', '--output', output], withSong(card));
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^Playing a\.wav.*\n$/)]);
    expect(card.heardRuns()).toEqual([[0, 4999]]);
  },
);

test.for([
  ['default', /"default" is busy: another program/],
  ['attic', /no ALSA device "attic" .*the devices are: plug/],
])('the device %s, busy or missing, is one clear error', async ([device, message], context) => {
  const card = fakeCard(context);
  card.cause('busy');
  const args = ['a.wav', '--output', `alsa,device=${device}`];
  const { status, stderr } = await runCli(args, withSong(card));
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toContain('ALSA lib');
});
