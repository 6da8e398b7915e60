import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { largestStep } from '../chain/rig.js';
import { rendered, rig } from '../player/rig.js';
import { conformance } from '../support/conformance.js';
import { maxDifference, wav } from '../support/signals.js';

const RATE = 44100;
const level = (frames, value = 0.5) => [0, 1].map(() => new Float32Array(frames).fill(value));
const STEADY = { 'a.wav': wav(level(RATE)) };
const LINK = 'lfo.out=gain.db:-20..0';
const dbOf = (sample) => 20 * Math.log10(sample / 0.5);

/** Writes a parameter's value into the audio. */
const SHOW = `export default {
  name: 'show',
  params: {
    hz: { min: 10, max: 1000, default: 10, scale: 'log' },
    count: { min: 0, max: 4, default: 0, step: 2 },
    on: { default: false },
    size: { min: 0, max: 1, default: 0, restart: true },
  },
  init: ({ next, params }) => ({
    playSamples(block) {
      block.samples[0].fill(params.hz);
      block.samples[1].fill(params.count + Number(params.on));
      return next.playSamples(block);
    },
  }),
};`;
/** Has a controller for the first half second only. */
const BRIEF = `export default {
  name: 'brief',
  controllers: ['*'],
  init: ({ next, host }) => ({
    playSamples(block) {
      if (block.marker < 0.5) host.setController('made', 0);
      else host.retireController('made');
      return next.playSamples(block);
    },
  }),
};`;

describe('lfo', () => conformance('lfo'));
describe('envelope', () => conformance('envelope'));

test.for([
  ['before', ['lfo,rate=2', 'gain']],
  ['after', ['gain', 'lfo,rate=2']],
  ['a latency before', ['lfo,rate=2', 'limiter', 'gain']],
])('an lfo %s its target moves it along a sine, live as rendered', async ([, filters], context) => {
  const options = { filters, links: [LINK] };
  const [left] = (await rendered(STEADY, ['a.wav'], options)).samples;
  // Three milliseconds of lag, at this sine's steepest, are 0.38 dB.
  for (let i = 1000; i < RATE; i += 97) {
    const expected = -10 + 10 * Math.sin((2 * Math.PI * 2 * i) / RATE);
    expect(Math.abs(dbOf(left[i]) - expected)).toBeLessThan(0.38);
  }
  const { card, start, playOut } = await rig(context, STEADY, { ...options, bufferMs: 23 });
  await start('a.wav');
  await playOut();
  expect(card.channels[0]).toHaveLength(left.length);
  expect(maxDifference(card.channels[0], left)).toBeLessThan(1e-6);
});

test('a square wave takes 10 ms to cross its range', async () => {
  const options = { filters: ['lfo,rate=4,shape=square', 'gain'], links: [LINK] };
  const [left] = (await rendered(STEADY, ['a.wav'], options)).samples;
  expect(dbOf(left[0])).toBeCloseTo(0, 4);
  expect(dbOf(left[RATE / 5])).toBeCloseTo(-20, 4);
  expect(largestStep(left.map(dbOf))).toBeCloseTo((20 * 4) / 441, 2);
});

test('a synced lfo follows the tempo, which is 120 without a tag', async () => {
  const options = { filters: ['lfo,sync=1/2,shape=saw', 'gain'], links: [LINK] };
  const [left] = (await rendered(STEADY, ['a.wav'], options)).samples;
  for (const share of [0.2, 0.5, 0.9])
    expect(dbOf(left[share * RATE])).toBeCloseTo(20 * share - 20, 1);
});

test('an envelope gives the level, and a reversed range turns it into ducking', async () => {
  const options = { filters: ['envelope', 'gain'], links: ['envelope.out=gain.db:0..-20'] };
  const [left] = (await rendered(STEADY, ['a.wav'], options)).samples;
  expect(dbOf(left[441 + 64])).toBeCloseTo(-10 * (1 - Math.exp(-1)), 0);
  expect(dbOf(left[RATE / 2])).toBeCloseTo(-10, 3);
});

test('a link follows a log scale, and keeps to steps and to on and off', async () => {
  const options = (path) => ({
    filters: ['lfo,shape=saw', path('show.mjs')],
    links: ['hz', 'count', 'on'].map((id) => `lfo.out=show.${id}`),
  });
  const { samples } = await rendered({ ...STEADY, 'show.mjs': SHOW }, ['a.wav'], options);
  expect(Math.abs(samples[0][RATE / 2] - 100)).toBeLessThan(1);
  expect([...new Set(samples[1])]).toEqual([0, 2, 3, 5]);
});

test('a parameter returns to its own value when the controller is retired', async () => {
  const options = (path) => ({
    filters: [path('brief.mjs'), 'gain,db=-3'],
    links: ['brief.made=gain.db:-12..0'],
  });
  const { samples } = await rendered({ ...STEADY, 'brief.mjs': BRIEF }, ['a.wav'], options);
  expect(dbOf(samples[0][0])).toBeCloseTo(-12, 4);
  expect(dbOf(samples[0][RATE - 1])).toBeCloseTo(-3, 4);
  expect(largestStep(samples[0])).toBeLessThan(0.003);
});

test.for([
  ['lfo.out=lfo.rate', /cycle: lfo → lfo$/],
  ['two.out=lfo.rate', /cycle: (lfo → two → lfo|two → lfo → two)$/],
  ['lfo.wave=gain.db', /lfo has no controller "wave"; it has out/],
  ['gain.out=lfo.rate', /gain has no controller "out"; it has none/],
  ['lfo.out=gain.level', /gain has no parameter "level"; it has db/],
  ['lfo.out=nobody.db', /no filter "nobody"/],
  ['lfo.out=gain.db:-200..0', /takes -120 to 40 dB, not -200..0/],
  ['lfo.out=gain.db:-20', /no range of two numbers/],
  ['lfo.out=show.size', /restarts the filter/],
  ['midi.cc128=gain.db', /controllers 0 to 127/],
  ['lfo.out', /is no link/],
])('the link %s is refused, and changes nothing', async ([link, reason], context) => {
  const { player } = await rig(context, { 'show.mjs': SHOW }, (path) => ({
    filters: ['lfo', 'lfo,id=two', 'gain', path('show.mjs')],
    links: ['lfo.out=two.rate'],
  }));
  const before = player.chain.list();
  await expect(player.chain.link(link)).rejects.toThrow(reason);
  expect(player.chain.list()).toEqual(before);
});

test('links are made and broken in mid-play without a click, and a preset keeps them', async (context) => {
  const filters = ['lfo,shape=square,rate=0.1', 'gain'];
  const files = { 'a.wav': wav(level(4 * RATE)) };
  const { player, card, start, path } = await rig(context, files, { filters, bufferMs: 20 });
  const dbAfter = async (edit) => {
    await edit;
    await card.play(card.queued.length + 4000);
    return dbOf(card.channels[0].at(-1));
  };
  expect(await dbAfter(start('a.wav'))).toBeCloseTo(0, 3);
  expect(await dbAfter(player.chain.link('lfo.out=gain.db:0..-20'))).toBeCloseTo(-20, 3);
  await player.chain.savePreset(path('p.json'));
  expect(await dbAfter(player.chain.setParams('gain', { db: -6 }))).toBeCloseTo(-20, 3);
  expect(await dbAfter(player.chain.unlink('gain.db'))).toBeCloseTo(-6, 3);
  expect(await dbAfter(player.chain.loadPreset(path('p.json')))).toBeCloseTo(-20, 3);
  expect(await dbAfter(player.chain.setBypassed('lfo', true))).toBeCloseTo(0, 3);
  expect(await dbAfter(player.chain.setBypassed('lfo', false))).toBeCloseTo(-20, 3);
  expect(await dbAfter(player.chain.remove('lfo'))).toBeCloseTo(0, 3);
  expect(player.chain.list()[0].links).toEqual({});
  expect(largestStep(card.channels[0])).toBeLessThan(0.012);
  expect(JSON.parse(readFileSync(path('p.json'), 'utf8')).filters[1]).toMatchObject({
    params: { db: 0 },
    links: { db: { source: 'lfo.out', min: 0, max: -20 } },
  });
});

test('a MIDI controller moves a parameter, on its channel alone, and holds over a seek', async (context) => {
  const options = { filters: ['gain'], links: ['midi.cc74/2=gain.db:-20..0'], bufferMs: 20 };
  const { player, card, start } = await rig(context, STEADY, options);
  await start('a.wav');
  await player.sendMidi([0xb1, 74, 0]);
  await player.sendMidi([0xb0, 74, 127]);
  await card.play(4000);
  expect(dbOf(card.channels[0].at(-1))).toBeCloseTo(-20, 3);
  player.seek(0.5);
  await card.play(10);
  expect(dbOf(card.channels[0].at(-1))).toBeCloseTo(-20, 3);
  expect(player.chain.list().map(({ id }) => id)).toEqual(['gain']);
});

test('a filter with the id midi is not taken for the source of a MIDI link', async (context) => {
  const links = ['midi.cc1=gain.db', 'midi.cc2=midi.rate'];
  const { player } = await rig(context, STEADY, { filters: ['lfo,id=midi', 'gain'], links });
  await player.chain.remove('midi');
  expect(player.chain.list()[0].links).toMatchObject({ db: { source: 'midi.cc1' } });
});
