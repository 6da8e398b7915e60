import fc from 'fast-check';
import { expect, test } from 'vitest';
import { frameNumbers, maxDifference, noise, numbered, runs } from '../support/signals.js';
import { MAX_FRAMES, RATE, rig, STEREO } from './rig.js';
import {
  altered,
  batching,
  echo,
  latent,
  mono,
  nibbling,
  rateTimes,
  scale,
  speed,
  traced,
} from './sample-filters.js';

const spelled = (audio) => runs(frameNumbers(audio));

test('filters start last to first, and each is stopped once', async () => {
  const events = [];
  const { chain } = await rig(...['a', 'b', 'c'].map((name) => traced(scale(1), name, events)));
  expect(events.splice(0)).toEqual(['init c', 'init b', 'init a']);
  chain.close();
  chain.close();
  expect(events.sort()).toEqual(['uninit a', 'uninit b', 'uninit c']);
});

test('streams of one format share an instance, and a new format takes a new one', async () => {
  const events = [];
  const { chain } = await rig(traced(scale(1), 'a', events));
  await chain.open({ ...STEREO });
  expect(events).toEqual(['init a']);
  await chain.open({ sampleRate: 48000, channels: 2 });
  expect(events).toEqual(['init a', 'uninit a', 'init a']);
});

test.each([
  ['no filter', []],
  ['latency', [latent(1), latent(3000)]],
  ['latency longer than the stream', [latent(20000)]],
  ['audio held until the drain', [batching(4096), batching(77)]],
  ['latency behind held audio', [batching(4096), latent(100)]],
  ['partial takes', [nibbling(1), nibbling(333)]],
])('the stream keeps its samples and its length through %s', async (_, filters) => {
  const { render, failures } = await rig(...filters);
  expect(render(numbered(9000))).toEqual(numbered(9000));
  expect(failures).toEqual([]);
});

test('a tail is kept, and passes through the filters behind it', async () => {
  const { render } = await rig(echo(3000), latent(700), echo(2000));
  const expected = new Float32Array(5001);
  Object.assign(expected, { 0: 1, 2000: 0.5, 3000: 0.5, 5000: 0.25 });
  expect(render([Float32Array.of(1), Float32Array.of(1)])[0]).toEqual(expected);
});

test('an empty stream has no tail', async () => {
  expect((await rig(echo(3000))).finish()).toEqual([]);
});

test('after a seek the chain sounds as a fresh one', async () => {
  const filters = [echo(900), latent(1500), batching(700)];
  const audio = [noise(9000, 1), noise(9000, 2)];
  const used = await rig(...filters);
  used.play(audio, { to: 4000 });
  await used.chain.open(STEREO);
  used.blocks.length = 0;
  expect(used.render(audio, { from: 6000 })).toEqual(
    (await rig(...filters)).render(audio, { from: 6000 }),
  );
  expect(used.blocks[0].marker).toBe(6000 / RATE);
});

test.each([1, 100])('audio that follows %i steps of a drain is not lost', async (steps) => {
  const { chain, play, render } = await rig(latent(3000), batching(700));
  play(numbered(9000), { to: 5000 });
  for (let i = 0; i < steps; i++) chain.drain(MAX_FRAMES);
  expect(spelled(render(numbered(9000), { from: 5000 }))).toEqual([[0, 8999]]);
});

test('no filter is given more than maxFrames, or an empty block', async () => {
  const sizes = new Set();
  const watching = altered(scale(1), (instance) => ({
    playSamples: (block) => sizes.add(block.frames) && instance.playSamples(block),
  }));
  const { render } = await rig(watching, batching(4096), watching);
  expect(spelled(render(numbered(8192), { sizes: [0, 4096] }))).toEqual([[0, 8191]]);
  expect([...sizes]).toEqual([MAX_FRAMES]);
});

test('filters behind a change of format run in the new one', async () => {
  const events = [];
  let seen;
  const last = altered(traced(latent(50), 'last', events), (_, { format }) => {
    seen = format;
  });
  const { chain, format, render } = await rig(mono, rateTimes(2), last);
  expect(format).toEqual({ sampleRate: 2 * RATE, channels: 1 });
  expect(seen).toEqual(format);
  const [left] = numbered(2000);
  expect(render(numbered(2000))).toEqual([
    Float32Array.from({ length: 4000 }, (_, i) => left[i >> 1]),
  ]);
  chain.close();
  expect(events.filter((event) => event === 'uninit last')).toHaveLength(events.length / 2);
});

test.each([
  ['latency and held audio', [latent(1234), batching(777)], 0.01],
  ['a doubled rate', [latent(100), rateTimes(2), latent(301)], 1],
  ['a halved rate', [rateTimes(0.5), batching(300)], 1],
  ['double speed', [speed(2), latent(1300)], 1],
  ['quarter speed', [latent(100), speed(0.25)], 1],
])('each marker is the source time of its frame through %s', async (_, filters, mostFrames) => {
  const { render, blocks } = await rig(...filters);
  render(numbered(20000), { sizes: [1000] });
  expect(blocks.length).toBeGreaterThan(8);
  const errors = blocks.map(({ samples, marker }) =>
    Math.abs(marker * RATE - frameNumbers(samples)[0]),
  );
  // A speed is known only between two markers, so the blocks at either end are estimates.
  expect(Math.max(...errors.slice(4, -2))).toBeLessThanOrEqual(mostFrames);
  const markers = blocks.map(({ marker }) => marker);
  expect(markers).toEqual(markers.toSorted((a, b) => a - b));
});

test('markers stay at the end of the source during a tail', async () => {
  const { render, blocks } = await rig(echo(5000));
  render(numbered(1000));
  expect(blocks.at(-1).marker).toBeCloseTo(1000 / RATE, 9);
});

test('the position follows a change of speed that is not declared', async () => {
  const hasty = altered(speed(2), (instance) => ({
    changesSpeed: undefined,
    playSamples(block) {
      instance.playSamples({ ...block, marker: undefined });
      return block.frames;
    },
  }));
  const { play, blocks } = await rig(hasty);
  play(numbered(6 * RATE));
  const { marker, samples } = blocks.at(-1);
  expect(marker * RATE).toBeCloseTo(frameNumbers(samples)[0]);
});

test('the result does not depend on how blocks are split', async () => {
  const frames = fc.integer({ min: 1, max: 1500 });
  const filter = fc.oneof(
    ...[latent, echo, batching, nibbling].map((make) => frames.map(make)),
    fc.constantFrom(scale(0.5), mono, rateTimes(0.5), speed(2)),
  );
  const sizes = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 5 });
  const audio = [noise(4000, 1), noise(4000, 2)];
  const property = fc.asyncProperty(
    fc.array(filter, { maxLength: 3 }),
    sizes,
    async (filters, sizes) => {
      const rigs = [await rig(...filters), await rig(...filters)];
      const [whole, split] = [rigs[0].render(audio), rigs[1].render(audio, { sizes })];
      expect(rigs[1].failures).toEqual(rigs[0].failures);
      expect(maxDifference(whole[0], split[0])).toBe(0);
    },
  );
  await fc.assert(property);
});
