import { expect, test } from 'vitest';
import { rig } from '../player/rig.js';
import { wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const RATE = 44_100;
const PEAK = 0.2;
/** A whole number of periods fits the file, and also each measured stretch. */
const HZ = 441;
const tone = Float32Array.from(
  { length: 4 * RATE },
  (_, i) => PEAK * Math.sin((2 * Math.PI * HZ * i) / RATE),
);
const gainPreset = (db) =>
  JSON.stringify({ version: 1, filters: [{ plugin: 'gain', params: { db } }] });

/**
 * Inverts the sound as well, so that a recording shows whether it is heard. It starts slowly, so
 * that the buffer that covers a plugin's start always has time to fill.
 */
const flip = (factor, latency = 0) => `export default { name: 'flip', async init({ next }) {
  await new Promise((resolve) => setTimeout(resolve, 50));
  const lines = [[], []].map(() => new Array(${latency}).fill(0));
  return { latency: ${latency}, playSamples(block) {
    block.samples.forEach((channel, c) => {
      lines[c].push(...channel);
      channel.set(lines[c].splice(0, block.frames).map((x) => -${factor} * x));
    });
    return next.playSamples(block);
  } };
} };`;

async function toneRig(t, files, filters) {
  const made = await rig(t, { ...files, 'tone.wav': wav([tone, tone]) }, (path) => ({
    repeat: 'one',
    bufferMs: 20,
    filters: filters.map((spec) => (spec.endsWith('.js') ? path(spec) : spec)),
  }));
  const { card } = made;
  const left = () => card.sessions.at(-1).channels[0];
  await made.start('tone.wav');
  await card.play(4000);
  return {
    ...made,
    chain: made.player.chain,
    left,
    /** Plays past what is queued, and returns the gain against the file there, with its sign. */
    async gain() {
      await card.play(card.queued.length + RATE / 2);
      const heard = left();
      let [product, energy] = [0, 0];
      for (let i = heard.length - 1000; i < heard.length; i++) {
        product += heard[i] * tone[i % tone.length];
        energy += tone[i % tone.length] ** 2;
      }
      return product / energy;
    },
  };
}

const peakOf = (samples) => samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
const largestStep = (samples) => peakOf(samples.slice(1).map((x, i) => x - samples[i]));

test.for([0, 730])(
  'the dry sound is never louder than a quiet chain of latency %i',
  async (latency, t) => {
    const { chain, gain, left } = await toneRig(t, { 'flip.js': flip(0.4, latency) }, ['flip.js']);
    await chain.compare({ on: true });
    expect(await gain()).toBeCloseTo(0.4, 1.7);
    expect(chain.compareStatus).toMatchObject({ sides: ['chain', 'dry'], on: true });
    await chain.compare({});
    expect(await gain()).toBeCloseTo(-0.4, 4);
    await chain.compare({});
    await gain();
    await chain.setBypassed('flip', false);
    expect(chain.compareStatus).toBeUndefined();
    expect(await gain()).toBeCloseTo(-0.4, 4);
    expect(chain.chain.mixer).toBeUndefined();
    expect(peakOf(left())).toBeLessThan(0.4 * PEAK * 1.05);
    expect(largestStep(left())).toBeLessThan((0.4 * PEAK * 1.1 * 2 * Math.PI * HZ) / RATE);
  },
);

test('a louder chain is turned down from the first "off", until the player stops', async (t) => {
  const { chain, gain, player } = await toneRig(t, { 'flip.js': flip(2) }, ['flip.js']);
  await chain.compare({ on: false });
  expect(await gain()).toBeCloseTo(-1, 1.3);
  await chain.compare({ on: true });
  expect(await gain()).toBeCloseTo(1, 4);
  player.stop();
  await until(() => !chain.compareStatus, 'the end of the comparison');
});

test('one filter is matched at the end of the chain, after a filter that is not linear', async (t) => {
  const square = flip(1).replace("'flip'", "'square'").replace('-1 * x', '5 * x * Math.abs(x)');
  const files = { 'flip.js': flip(0.5), 'square.js': square };
  const { chain, gain } = await toneRig(t, files, ['flip.js', 'square.js']);
  const before = await gain();
  await chain.compare({ on: true, id: 'flip' });
  expect((await gain()) / before).toBeCloseTo(-1, 1);
  await expect(chain.compare({ on: true, id: 'flop' })).rejects.toThrow('no filter "flop"');
  expect(chain.compareStatus.sides).toEqual(['chain', 'without flip']);
});

test('two presets alternate at the level of the quieter, and the chain stays as it was', async (t) => {
  const loud = JSON.stringify({ version: 1, filters: [{ plugin: './flip.js' }] });
  const files = { 'a.json': gainPreset(-20), 'b.json': loud, 'flip.js': flip(1) };
  const { chain, gain, path } = await toneRig(t, files, []);
  const presets = [path('a.json'), path('b.json')];
  for (const expected of [0.1, -0.1, 0.1]) {
    await chain.compare({ presets });
    expect(await gain()).toBeCloseTo(expected, 2);
  }
  await expect(chain.compare({ presets: [path('c.json')] })).rejects.toThrow('c.json');
  await chain.endComparison();
  expect(await gain()).toBeCloseTo(1, 4);
  expect(chain.list()).toEqual([]);
});

test('a chain that changes the speed can be compared, across a seek and to the end', async (t) => {
  const { chain, card, player, left } = await toneRig(t, {}, ['gain,db=-20', 'tempo,rate=1.5']);
  for (const on of [true, false, true]) {
    await chain.compare({ on });
    await card.play(RATE / 2);
    expect(peakOf(left().slice(-1000)) / PEAK).toBeCloseTo(0.1, 1.7);
  }
  player.settings.set({ repeat: 'off' });
  player.seek(3.5);
  await until(() => {
    card.tick();
    return player.state$.value === 'stopped';
  }, 'the end');
  expect(peakOf(left()) / PEAK).toBeLessThan(0.12);
});
