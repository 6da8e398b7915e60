import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeEach, describe, expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';
import { household } from '../../support/daemon.js';
import { skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise, wav } from '../../support/signals.js';
import { compile, EFFECTS, render, withLibrary } from './fixtures.js';

beforeEach(withLibrary(EFFECTS, 'LADSPA_PATH'));

const FRAMES = 20_000;
const [a, b, c] = [1, 2, 3].map((seed) => noise(FRAMES, seed, 0.25));
const mix = (x, y, weightX, weightY) => x.map((value, i) => weightX * value + weightY * y[i]);
const scaled = (x, factor) => x.map((value) => value * factor);

function expectSamples({ samples, status, stderr }, expected) {
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(expected.map((all, i) => maxDifference(samples[i], all))).toEqual(expected.map(() => 0));
}

describe('channels', () => {
  const steady = new Float32Array(FRAMES).fill(0.125);
  test.each([
    [
      'a mono plugin runs once a channel',
      'gain,gain=2',
      [a, b, c],
      [a, b, c].map((x) => scaled(x, 2)),
    ],
    ['a stereo plugin runs once a pair', 'swap', [a, b, c, a], [b, a, a, c]],
    ['a single input keeps the sides apart', 'spread', [a, b], [a, scaled(b, -1)]],
    ['a single input widens a mono stream', 'spread', [a], [a, scaled(a, -1)]],
    [
      'a single output goes to each channel',
      'difference',
      [a, b],
      [0, 1].map(() => mix(a, b, 1, -1)),
    ],
    ['a side chain hears the stream', 'keyed', [a, b], [scaled(a, 3), scaled(b, 3)]],
    ['a generator replaces the stream', 'source', [a, b], [steady, steady]],
    ['a meter leaves it untouched', 'watch', [a, b], [a, b]],
  ])('%s', async (_, spec, input, expected) => {
    expectSamples(await render(input, [`ladspa:${spec}`], { channels: expected.length }), expected);
  });
});

test('the delay that a latency port reports is compensated', async () => {
  expectSamples(await render([a, b], ['ladspa:late,lag=37']), [a, b]);
});

test('a latency that changes is compensated before and after the change', async () => {
  const { samples } = await render([a], ['ladspa:shifting']);
  expect(samples[0].length).toBe(FRAMES);
  expect(maxDifference(samples[0], a)).toBeLessThan(1e-6);
});

test('an echo rings on after the input, down to -90 dB', async () => {
  const { samples } = await render([Float32Array.of(1)], ['ladspa:echo']);
  const echoes = Array.from({ length: 14 * 64 + 1 }, (_, i) => (i % 64 ? 0 : 2 ** (-i / 64)));
  expect([...samples[0]]).toEqual(echoes);
});

test('a sound that never dies away does not lengthen the music', async () => {
  expect((await render([a], ['ladspa:count'])).samples[0].length).toBe(FRAMES);
});

describe('controls', () => {
  async function portValues(settings, sampleRate) {
    const { samples, stderr } = await render([a], [`ladspa:hints${settings}`], { sampleRate });
    const values = Array.from(samples[0].subarray(0, 12), (x) => Number((x * 1e5).toPrecision(6)));
    return { values, stderr };
  }

  test('start at the defaults that their hints give, for the rate of the stream', async () => {
    const defaults = (cutoff) => [0, 1000, 3, 1, cutoff, 440, 0.1, 2, 100, 3, 0, 0];
    expect((await portValues('', 44_100)).values).toEqual(defaults(11_025));
    expect((await portValues('', 96_000)).values).toEqual(defaults(24_000));
  });

  test('that follow the rate are set in hertz, and held to what the rate allows', async () => {
    const { values, stderr } = await portValues(',cutoff=11025,pitch=30000', 48_000);
    expect(values.slice(4, 6)).toEqual([11_025, 24_000]);
    expect(stderr).toContain('at 48000 Hz, pitch is held to 24000');
  });

  test('are declared with ids that a SPEC can name', async () => {
    const { params } = JSON.parse(
      (await runCli(['plugins', 'show', 'ladspa:hints', '--json'])).stdout,
    );
    expect(params).toMatchObject([
      { id: 'low_linear', min: -10, max: 30, default: 0, unit: 'dB' },
      { id: 'high_log', scale: 'log', default: 1000 },
      { id: 'steps', min: 0, max: 5, step: 1, default: 3 },
      { id: 'on', type: 'toggle', default: true },
      { id: 'cutoff', unit: 'Hz', default: 11_025 },
      ...['pitch', 'delay_l', 'delay_r', 'id_2', 'twin', 'twin_2', 'port_7'].map((id) => ({ id })),
    ]);
  });

  test('refuse a value outside their hints', async () => {
    const { status, stderr } = await render([a], ['ladspa:hints,steps=2.5']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining('steps takes 0 to 5 in steps of 1'),
    ]);
  });
});

test('a plugin that refuses the rate is bypassed, with that reason', async () => {
  const { status, stderr, samples } = await render([a], ['ladspa:gain,gain=2'], {
    sampleRate: 12_345,
  });
  expect([status, maxDifference(samples[0], a)]).toEqual([1, 0]);
  expect(stderr).toContain('gain: it refused to start at 12345 Hz');
});

test('plugins check passes a sound plugin, which includes starting afresh on a seek', async () => {
  const { checks, passed } = JSON.parse(
    (await runCli(['plugins', 'check', 'ladspa:late', '--json'])).stdout,
  );
  expect([passed, checks.find(({ check }) => check === 'reset').status]).toEqual([true, 'pass']);
});

test('a player shows its meters, saves it in a preset, and reloads its library', async () => {
  const home = household({ 'long.wav': wav([noise(60 * 44_100)]), 'in.wav': wav([a]) });
  const library = compile(EFFECTS, join(home.cwd, 'own.so'));
  const spec = `ladspa:${library}:gain`;
  const player = await home.start('long.wav', '--no-ui', '--output', 'null', '-f', spec);
  const seen = ({ chain }) => chain[0]?.meters?.find(({ id }) => id === 'frames_seen')?.value;
  await player.statusWhen((status) => seen(status) > 0);
  expect(await player.call('plugins')).toContainEqual(
    expect.objectContaining({ name: 'ladspa:swap' }),
  );
  expect((await home.run('ctl', 'chain', 'set', 'gain', 'gain=0.5')).stderr).toBe('');
  expect((await home.run('ctl', 'preset', 'save', 'half')).stderr).toBe('');
  const before = seen(await player.statusWhen((status) => seen(status) > 88_200));
  compile(EFFECTS, library, '-DBOOST=3');
  await player.statusWhen((status) => seen(status) < before);
  await player.quit();
  const { bytes } = await home.run('render', 'in.wav', '--preset', 'half', '-o', '-');
  expect(bytes.readFloatLE(400)).toBe(1.5 * a[100]);
});

test('the example builds against the SDK, and clips as a tanh does', async (context) => {
  skipUnless(context, existsSync('/usr/include/ladspa.h'), 'needs ladspa-sdk');
  const cwd = scratch();
  const source = fileURLToPath(new URL('../../../examples/ladspa/soft_clip.c', import.meta.url));
  compile(source, join(cwd, 'soft_clip.so'));
  const { samples } = await render([a], ['ladspa:./soft_clip.so:soft_clip,drive=20'], { cwd });
  expect(
    maxDifference(
      samples[0],
      a.map((x) => Math.tanh(10 * x)),
    ),
  ).toBeLessThan(1e-6);
});
