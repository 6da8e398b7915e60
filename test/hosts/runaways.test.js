import { existsSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { rig } from '../player/rig.js';
import { skipUnless } from '../support/needs.js';
import { wav } from '../support/signals.js';
import { config, mapping } from './lua/fixtures.js';

// The sandbox for native plugins is a process that only the built player can start.
vi.mock('chainplay', () => import('../../dist/src/player/index.js'));

const RATE = 44_100;
const PEAK = 0.05;
const AMPLIFIER = '/usr/lib/ladspa/amp.so';
const tone = Float32Array.from({ length: RATE }, (_, i) => PEAK * Math.sin(i / 20));
const peakOf = (samples) => samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** Plays the tone through one filter, and expects it to be named and the dry sound to play on. */
async function heardPeak(t, spec, files = {}, edit = async () => {}) {
  const { card, player, seen, start, playOut } = await rig(
    t,
    { ...files, 'tone.wav': wav([tone, tone], RATE, 32) },
    (path) => ({ bufferMs: 50, filters: [`${spec in files ? path(spec) : spec},id=wild`] }),
  );
  await start('tone.wav');
  await card.play(4000);
  await edit(player.chain);
  await playOut();
  const [left] = card.channels;
  expect(seen.faults).toMatchObject([{ kind: 'filter', subject: 'wild' }]);
  expect(left.slice(RATE - 1000)).toEqual([...tone.slice(-1000)]);
  return peakOf(left);
}

test.for(['1000 * x', 'x + 0.5'])(
  'a Lua script that gives %s is never heard',
  async (sample, t) => {
    expect(await heardPeak(t, 'f.lua', { 'f.lua': config() + mapping(sample) })).toBe(peakOf(tone));
  },
);

test('a Lua script whose gain grows is stopped by 12 dB over full scale', async (t) => {
  const script = `${config()}g = 1; function grown() g = g * 1.0002; return g end${mapping('x * grown()')}`;
  const peak = await heardPeak(t, 'f.lua', { 'f.lua': script });
  expect(peak).toBeGreaterThan(2 * PEAK);
  expect(peak).toBeLessThanOrEqual(4);
});

test('a LADSPA plugin that starts with a wrong gain is never heard', async (t) => {
  skipUnless(t, existsSync(AMPLIFIER), 'needs ladspa-sdk');
  expect(await heardPeak(t, 'ladspa:amp:amp_stereo,gain=100')).toBe(peakOf(tone));
});

test('a LADSPA plugin that is set to a wrong gain while it plays is stopped', async (t) => {
  skipUnless(t, existsSync(AMPLIFIER), 'needs ladspa-sdk');
  const edit = (chain) => chain.setParams('wild', { gain: 100 });
  const peak = await heardPeak(t, 'ladspa:amp:amp_stereo,gain=1', {}, edit);
  expect(peak).toBeLessThanOrEqual(4);
});
