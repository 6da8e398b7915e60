import { expect, test, vi } from 'vitest';
import { frameNumbers, maxDifference, numbered, runs } from '../support/signals.js';
import { codeOf, liveRig, RATE, rig } from './rig.js';
import { altered, latent, scale } from './sample-filters.js';

const tone = (level, hz = 440, frames = RATE / 2) =>
  [0, 1].map(() =>
    Float32Array.from(
      { length: frames },
      (_, i) => level * Math.sin((2 * Math.PI * hz * i) / RATE),
    ),
  );
const peak = (channel) => channel.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** A filter that passes each channel through its own `create()`, one sample at a time. */
const perSample = (create, params) => ({
  params,
  init({ next }) {
    const steps = [create(), create()];
    return {
      playSamples(block) {
        for (const [c, channel] of block.samples.entries()) channel.set(channel.map(steps[c]));
        return next.playSamples(block);
      },
    };
  },
});
const feedback = (gain) => {
  const line = new Float32Array(100);
  let at = 0;
  return (x) => {
    at = (at + 1) % line.length;
    line[at] = x + gain * line[at];
    return line[at];
  };
};
const oscillator = (level, hz) => {
  let frame = 0;
  return (x) => x + level * Math.sin((2 * Math.PI * hz * frame++) / RATE);
};
const inDecibels = (db) =>
  perSample(() => (x) => x * 10 ** (db / 20), { db: { min: 0, max: 40, default: db, unit: 'dB' } });

test.each([
  ['a gain of 1,000', scale(1000), 0.1, /60 dB louder/],
  ['a gain of 1,000 on quiet music', scale(1000), 0.0003, /60 dB louder/],
  ['a gain of 100 behind a latency', latent(700, 100), 0.003, /40 dB louder/],
  ['a gain of 20 on loud music', scale(20), 0.9, /25 dB over full scale/],
  ['40 dB that was asked for, on loud music', inDecibels(40), 0.5, /over full scale/],
  ['DC', perSample(() => (x) => x + 0.5), 0.3, /DC offset of 0.50/],
  ['DC on silence', perSample(() => (x) => x - 0.5), 0, /DC offset of -0.50/],
])('%s is never heard', async (_, filter, level, cause) => {
  const { render, failures } = await liveRig(filter, scale(1));
  expect(maxDifference(render(tone(level))[0], tone(level)[0])).toBe(0);
  expect(failures).toEqual([{ id: '0', cause: expect.stringMatching(cause), wasReverted: false }]);
});

test('unstable feedback is stopped by 12 dB over full scale', async () => {
  const { render, failures } = await liveRig(perSample(() => feedback(1.02)));
  const [left] = render(tone(0.05, 441));
  expect(left.length).toBe(RATE / 2);
  expect(peak(left)).toBeLessThanOrEqual(4);
  expect(failures[0].cause).toMatch(/ran away/);
});

test('DC that is mixed with other sound is stopped within a quarter of a second', async () => {
  const { render, failures } = await liveRig(perSample(() => (x) => Math.tanh(3 * x) + 0.4));
  const late = (channel) => channel.subarray(RATE / 4);
  expect(maxDifference(late(render(tone(0.5))[0]), late(tone(0.5)[0]))).toBe(0);
  expect(failures[0].cause).toMatch(/DC offset/);
});

test('a new version that runs away gives way to the last good one', async () => {
  const { chain, stages, play, finish, failures } = await liveRig(scale(0.5));
  play(tone(0.001), { to: 5000 });
  await chain.restart(stages[0], { code: codeOf(perSample(() => (x) => 1000 * x)) });
  play(tone(0.001), { from: 5000 });
  expect(
    maxDifference(
      finish()[0],
      tone(0.001)[0].map((x) => x / 2),
    ),
  ).toBe(0);
  expect(failures).toMatchObject([{ wasReverted: true, cause: expect.stringMatching(/louder/) }]);
});

test.each([
  ['a boost of 11 dB on loud bass', [scale(3.5)], tone(1, 20)],
  [
    'a boost that the response declares',
    [altered(scale(7), () => ({ response: () => 17 }))],
    tone(1),
  ],
  ['a loud input that it did not cause', [inDecibels(18), scale(1)], tone(1)],
  ['36 dB that was asked for, on quiet music', [inDecibels(36)], tone(0.003)],
  ['a sound of its own over quiet music', [perSample(() => oscillator(0.5, 30))], tone(0.0001)],
  ['clipped bass', [perSample(() => (x) => Math.max(-0.5, Math.min(0.5, 9 * x)))], tone(1, 25)],
  ['DC that is in the music', [scale(2)], numbered(RATE / 2)],
])('a filter is left alone with %s', async (_, filters, audio) => {
  const live = await liveRig(...filters);
  expect(maxDifference(live.render(audio)[0], (await rig(...filters)).render(audio)[0])).toBe(0);
  expect(live.failures).toEqual([]);
});

test('a render keeps whatever a filter makes', async () => {
  const { render, failures } = await rig(scale(1000));
  expect(peak(render(tone(0.1))[0])).toBeCloseTo(100, 1);
  expect(failures).toEqual([]);
});

test.each([
  ['one filter at half of real time', [0.1, 2], ['1']],
  ['two filters that are too slow together', [0.9, 0.7], ['0']],
  ['a heavy chain that keeps up', [0.5, 0.4], []],
])('of %s, the heaviest is bypassed only if it must be', async (_, loads, blamed) => {
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  const costing = (load) => ({
    init: ({ next }) => ({
      playSamples(block) {
        nowMs += (1000 * load * block.frames) / RATE;
        return next.playSamples(block);
      },
    }),
  });
  const { render, failures } = await liveRig(...loads.map(costing));
  const heard = render(numbered(2 * RATE));
  clock.mockRestore();
  expect(runs(frameNumbers(heard))).toEqual([[0, 2 * RATE - 1]]);
  expect(failures.map(({ id }) => id)).toEqual(blamed);
  expect(nowMs).toBeLessThan(3000);
});

const playing = (create) => ({ init: ({ next }) => ({ playSamples: create(next) }) });
const inChunks = (size) => (next) => {
  const held = [new Float32Array(size), new Float32Array(size)];
  let count = 0;
  return (block) => {
    let answer = block.frames;
    for (let i = 0; i < block.frames; i++) {
      for (const [c, channel] of held.entries()) channel[count] = block.samples[c][i];
      count = (count + 1) % size;
      if (count === 0) answer = next.playSamples({ ...block, samples: held, frames: size });
    }
    return answer;
  };
};
const transferring = (next) => (block) => {
  const frames = next.playSamples(block);
  structuredClone(block.samples[0], { transfer: [block.samples[0].buffer] });
  return frames;
};

test.each([
  ['never forwards a short track', () => (block) => block.frames, /return next.playSamples/],
  ['returns the size of its own chunks', inChunks(100), /return block.frames/],
  ['always returns 1', (next) => (block) => Math.sign(next.playSamples(block)), /return block.fr/],
  ["transfers a block's buffer", transferring, /send a copy/],
])('a filter that %s is told what to change, and costs no music', async (_, create, advice) => {
  const { render, failures } = await rig(scale(1), playing(create), scale(1));
  expect(runs(frameNumbers(render(numbered(6000))))).toEqual([[0, 5999]]);
  expect(failures).toMatchObject([{ id: '1', cause: expect.stringMatching(advice) }]);
});

test.each([
  ['a low square wave', (frame) => (frame % 1000 < 200 ? 0.4 : -0.4), []],
  ['DC', () => 0.9, [{ cause: expect.stringMatching(/DC offset of 0.90/) }]],
])('of an instrument that adds %s to the music, only DC is stopped', async (_, wave, expected) => {
  const adding = perSample(() => {
    let frame = 0;
    return (x) => x + wave(frame++);
  });
  const { render, failures } = await liveRig(altered(adding, () => ({ midi() {} })));
  render(tone(0.1), { sizes: [150] });
  expect(failures).toMatchObject(expected);
});
