import { describe, expect, test } from 'vitest';
import { frameNumbers, maxDifference, numbered, runs } from '../support/signals.js';
import { RATE, rig, STEREO } from './rig.js';
import {
  altered,
  batching,
  boom,
  failingAt,
  latent,
  mono,
  rateTimes,
  scale,
  speed,
  traced,
} from './sample-filters.js';

const spoil = (block, value = 0.9) => {
  for (const channel of block.samples) channel.fill(value);
  return block;
};
const forwarding = (change) => (block, next) => next.playSamples(change(block));
const blamed = (id, cause) => [{ id, cause: expect.stringMatching(cause), wasReverted: false }];

const FAILURES = [
  ['throws after changing the block', (block) => boom(spoil(block)), /boom/],
  ['throws after forwarding', (block, next) => boom(next.playSamples(spoil(block))), /boom/],
  ['returns 0', (block, next) => next.playSamples(spoil(block)) * 0, /returned 0/],
  ['returns nothing', (block, next) => void next.playSamples(block), /returned undefined/],
  ['is async', async (block, next) => next.playSamples(block), /cannot be async/],
  ['makes NaN', forwarding((block) => spoil(block, Number.NaN)), /NaN/],
  ['makes infinity', forwarding((block) => spoil(block, 1 / 0)), /Infinity/],
  ['blows up', forwarding((block) => spoil(block, 1e9)), /over \+120 dB/],
  ['forwards no block', forwarding(() => undefined), /not a block/],
  [
    'drops a channel',
    forwarding((block) => ({ ...block, samples: [block.samples[0]] })),
    /1 channels/,
  ],
  ['miscounts', forwarding((block) => ({ ...block, frames: 7 })), /for 7 frames/],
  [
    'forwards plain arrays',
    forwarding((block) => ({ ...block, samples: [[], []] })),
    /Float32Array/,
  ],
  [
    'changes the format',
    forwarding((block) => ({ ...block, format: { ...STEREO, sampleRate: 8000 } })),
    /outputFormat/,
  ],
  ['empties the block', (block) => boom(block.samples.splice(0)), /boom/],
  [
    'hides a refusal',
    (block, next) => {
      expect(() => next.playSamples(spoil(block, Number.NaN))).toThrow();
      return block.frames;
    },
    /NaN/,
  ],
];

describe.each([
  ['a plain filter', scale(0.5), 2500],
  ['a latent filter', latent(1200, 0.5), 1300],
])('%s', (_, filter, filteredFrames) => {
  test.each(FAILURES)(
    'that %s is bypassed alone, and no frame is lost',
    async (_, misdeed, cause) => {
      const events = [];
      const culprit = traced(failingAt(5, filter, misdeed), 'culprit', events);
      const { chain, render, failures } = await rig(scale(2), culprit, latent(300, 2));
      const expected = numbered(6000)[1].map((x, i) => (i < filteredFrames ? 2 : 4) * x);
      const [left, right] = render(numbered(6000));
      expect(maxDifference(right, expected)).toBe(0);
      expect(left.every((x, i) => x / right[i] === i)).toBe(true);
      expect(failures).toEqual(blamed('1', cause));
      chain.close();
      expect(events).toEqual(['init culprit', 'uninit culprit']);
    },
  );
});

test.each([
  ['while it holds audio', failingAt(6, batching(2048), boom), /boom/],
  ['while its latency is flushed', failingAt(13, latent(3000), boom), /boom/],
  ['in drain', altered(batching(4096), () => ({ drain: boom })), /boom/],
  ['in init', { init: boom }, /boom/],
  ['in an async init', { init: async () => boom() }, /boom/],
  ['to return an instance', { init() {} }, /playSamples method/],
  ['to declare a sane latency', altered(scale(1), () => ({ latency: -1 })), /latency is -1/],
  ['to declare a sane tail', altered(latent(9), () => ({ tail: 1 / 0 })), /tail is Infinity/],
  ['to declare a sane format', altered(scale(1), () => ({ outputFormat: {} })), /sample rate/],
  ['to wait for a block', { init: ({ next }) => next.playSamples({}) }, /during init/],
  ['to take audio at its own speed', failingAt(3, speed(1), () => 0), /returned 0/],
])('a filter that fails %s loses no frame', async (_, filter, cause) => {
  const { render, failures } = await rig(scale(1), filter, latent(100));
  expect(runs(frameNumbers(render(numbered(6000))))).toEqual([[0, 5999]]);
  expect(failures).toEqual(blamed('1', cause));
});

test('a filter that fails in reset is bypassed from the seek on', async () => {
  const { chain, play, render, blocks, failures } = await rig(
    altered(latent(700, 0.5), () => ({ reset: boom })),
  );
  play(numbered(2000));
  await chain.open(STEREO);
  blocks.length = 0;
  expect(runs(frameNumbers(render(numbered(6000), { from: 4000 })))).toEqual([[4000, 5999]]);
  expect(failures).toEqual(blamed('0', /boom/));
});

test('a filter that forgets to forward is bypassed, and what it took is played', async () => {
  const { render, failures } = await rig({
    init: () => ({ playSamples: (block) => block.frames }),
  });
  expect(runs(frameNumbers(render(numbered(11 * RATE))))).toEqual([[0, 11 * RATE - 1]]);
  expect(failures).toEqual(blamed('0', /never calls next/));
});

test('after a filter that changes speed fails, the music goes on from where it was', async () => {
  const { render } = await rig(failingAt(4, speed(2), boom));
  expect(runs(frameNumbers(render(numbered(6000)))).slice(-2)).toEqual([
    [1998, 1998],
    [2000, 5999],
  ]);
});

test.each([
  ['channels', mono, 1, 6000],
  ['rate', rateTimes(2), 2, 12000],
])(
  'a failed filter that changed the %s leaves the format as it was',
  async (_, filter, channels, frames) => {
    const { render, failures } = await rig(failingAt(4, filter, boom), latent(10));
    expect(render(numbered(6000)).map(({ length }) => length)).toEqual(
      Array(channels).fill(frames),
    );
    expect(failures).toEqual(blamed('0', /boom/));
  },
);

test('no filter is blamed for NaN in the source', async () => {
  const { render, failures } = await rig(scale(2));
  const channel = Float32Array.of(0.25, Number.NaN, 1 / 0, 0.5);
  expect([...render([channel, channel])[0]]).toEqual([0.5, 0, 0, 1]);
  expect(failures).toEqual([]);
});

test('a throwing uninit does not keep the others from theirs', async () => {
  const events = [];
  const { chain } = await rig(
    altered(scale(1), () => ({ uninit: boom })),
    traced(scale(1), 'b', events),
  );
  chain.close();
  expect(events).toEqual(['init b', 'uninit b']);
});
