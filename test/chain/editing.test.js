import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maxDifference, noise, sine } from '../support/signals.js';
import { apply, edits } from './edits.js';
import { codeOf, largestStep, RATE, rig, STEREO, stageOf } from './rig.js';
import {
  altered,
  batching,
  boom,
  echo,
  failingAt,
  latent,
  mono,
  rateTimes,
  scale,
  traced,
} from './sample-filters.js';

const FRAMES = 40000;
const TONE = [sine(FRAMES, 100), sine(FRAMES, 100)];
const TONE_STEP = largestStep(TONE[0]);
const NOISE = [noise(FRAMES, 1), noise(FRAMES, 2)];

/** Renders `audio` while editing, and checks that no filter fails or is left running. */
async function edited(filters, list, audio, sizes, canChangeLevel) {
  const events = [];
  const counted = (filter) => traced(filter, 'it', events);
  const { chain, play, render, failures } = await rig(...filters.map(counted));
  let from = 3000;
  play(audio, { to: from, sizes });
  for (const edit of list) {
    play(audio, { from, to: from + edit.afterFrames, sizes });
    from += edit.afterFrames;
    await apply(chain, { ...edit, filter: counted(edit.filter) }, canChangeLevel);
  }
  const heard = render(audio, { from, sizes });
  chain.close();
  expect(failures).toEqual([]);
  expect(events.filter((event) => event === 'init it')).toHaveLength(events.length / 2);
  return { heard, stages: chain.stages, isEnabled: chain.isEnabled };
}

const anyEditing = (filter, check) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(filter, { maxLength: 3 }),
      edits(filter),
      fc.array(fc.integer({ min: 30, max: 1024 }), { minLength: 1, maxLength: 3 }),
      check,
    ),
  );

test('no order of edits loses, repeats or shifts a frame', async () => {
  const filter = fc.constantFrom(scale(1), latent(64), latent(2500), batching(1500));
  await anyEditing(filter, async (filters, list, sizes) => {
    const { heard } = await edited(filters, list, NOISE, sizes, false);
    expect(maxDifference(heard[0], NOISE[0])).toBe(0);
  });
});

test('no order of edits clicks, and the end is what the final chain makes', async () => {
  const filter = fc.constantFrom(
    scale(0.2),
    scale(1),
    latent(64, -1),
    latent(900, 0.5),
    batching(700),
  );
  await anyEditing(filter, async (filters, list, sizes) => {
    const { heard, stages, isEnabled } = await edited(filters, list, TONE, sizes, true);
    expect(heard[0]).toHaveLength(FRAMES);
    expect(largestStep(heard[0])).toBeLessThan(1.5 * TONE_STEP);
    const fresh = await rig();
    for (const [i, { setup, isBypassed }] of stages.entries())
      await fresh.chain.insert({ setup, isBypassed }, i);
    fresh.chain.setEnabled(isEnabled);
    const expected = fresh.render(TONE, { from: FRAMES - 2000 });
    expect(maxDifference(heard[0].subarray(-2000), expected[0])).toBeLessThan(1e-6);
  });
});

test('an edit leaves the state of other filters alone', async () => {
  const expected = (await rig(echo(9000))).render(NOISE);
  const { chain, play, render } = await rig(echo(9000));
  const other = stageOf(latent(500));
  play(NOISE, { to: 5000 });
  await chain.insert(other, 0);
  play(NOISE, { from: 5000, to: 10000 });
  await chain.move(other, 1);
  play(NOISE, { from: 10000, to: 15000 });
  chain.remove(other);
  chain.remove(other);
  expect(maxDifference(render(NOISE, { from: 15000 })[0], expected[0])).toBe(0);
});

test('an echo that is put in has no hard edge to repeat', async () => {
  const { chain, play, render } = await rig();
  play(TONE, { to: 4520 });
  await chain.insert(stageOf(echo(5000)), 0);
  expect(largestStep(render(TONE, { from: 4520 })[0].subarray(0, FRAMES))).toBeLessThan(
    1.6 * TONE_STEP,
  );
});

test('moving a deep cut does not let the level swell', async () => {
  const { chain, stages, play, render } = await rig(scale(0.1), latent(700));
  play(TONE, { to: 5000 });
  await chain.move(stages[0], 1);
  expect(Math.max(...render(TONE, { from: 5000 })[0])).toBeLessThan(0.05 * 1.05);
});

test.each([
  ['channels', mono],
  ['rate', rateTimes(2)],
])(
  'a filter that changes the %s comes and goes in the format that is playing',
  async (_, filter) => {
    const { chain, play, render } = await rig();
    const stage = stageOf(filter);
    play(TONE, { to: 5000 });
    await chain.insert(stage, 0);
    play(TONE, { from: 5000, to: 15000 });
    chain.remove(stage);
    const [, right] = render(TONE, { from: 15000 });
    expect(maxDifference(right, TONE[1])).toBeLessThan(TONE_STEP);
  },
);

test('a new version that does not start leaves the old one playing', async () => {
  const { chain, stages, render } = await rig(scale(0.5));
  await expect(chain.restart(stages[0], { code: codeOf({ init: boom }) })).rejects.toThrow('boom');
  await expect(chain.insert(stageOf({ init: boom }), 0)).rejects.toThrow('boom');
  expect(stages).toHaveLength(1);
  expect(
    maxDifference(
      render(TONE)[0],
      TONE[0].map((x) => x / 2),
    ),
  ).toBe(0);
});

test.each(['on its first block', 'before its first block'])(
  'a new version that fails %s is reverted',
  async (when) => {
    const { chain, stages, play, render, failures } = await rig(latent(800, 0.5));
    const { code } = stages[0].setup;
    let fail;
    play(TONE, { to: 5000 });
    const broken = codeOf(failingAt(0, scale(1), boom), (onError) => {
      fail = onError;
    });
    await chain.restart(stages[0], { code: broken });
    if (when.startsWith('before')) fail(new Error('boom'));
    expect(
      maxDifference(
        render(TONE, { from: 5000 })[0],
        TONE[0].map((x) => x / 2),
      ),
    ).toBe(0);
    expect(failures).toEqual([{ id: '0', cause: 'boom', wasReverted: true }]);
    expect(stages[0].setup.code).toBe(code);
  },
);

test('a mended version takes over from one that failed', async () => {
  const { chain, stages, play, render } = await rig(failingAt(2, scale(1), boom));
  play(TONE, { to: 5000 });
  expect(stages[0].fault).toBe('boom');
  await chain.restart(stages[0], { code: codeOf(scale(1)), values: { factor: 0 } });
  const [left] = render(TONE, { from: 5000 });
  expect(stages[0].fault).toBeUndefined();
  expect(largestStep(left)).toBeLessThan(1.1 * TONE_STEP);
  expect(largestStep(left.subarray(7000))).toBe(0);
});

test('a new instance is given the keys and the state of the old one', async () => {
  const got = [];
  const remembering = altered(scale(1), () => ({
    configure: (key, value) => (key === 'colour' ? void got.push(value) : 'no such key'),
    saveState: () => ({ count: 7 }),
    restoreState: (state) => got.push(state),
    reset: () => got.push('reset'),
  }));
  const { chain, stages } = await rig(remembering);
  chain.configure(stages[0], 'colour', 'red');
  expect(() => chain.configure(stages[0], 'size', '9')).toThrow('configure.size: no such key');
  await chain.restart(stages[0]);
  await chain.open(STEREO);
  expect(got).toEqual(['red', 'red', { count: 7 }]);
});

test('a number reaches its new value in 20 ms, on the same instance', async () => {
  const events = [];
  const { chain, stages, play, render } = await rig(traced(scale(1), 'it', events));
  const ones = [0, 1].map(() => new Float32Array(3000).fill(1));
  play(ones, { to: 1000 });
  await chain.setParams(stages[0], { factor: 0 });
  const [left] = render(ones, { from: 1000 });
  expect(left[1000 + 0.01 * RATE]).toBeCloseTo(0.5, 1);
  expect(left[1000 + 0.02 * RATE]).toBe(0);
  expect(events).toEqual(['init it']);
});

test.each([
  ['put in', (chain) => chain.insert(stageOf(chain.stages[0].setup.code.filter), 0)],
  ['restarted', (chain) => chain.restart(chain.stages[0])],
])('a filter being %s when the chain closes is still stopped', async (_, edit) => {
  const events = [];
  const { chain } = await rig(traced(scale(1), 'it', events));
  const editing = edit(chain);
  chain.close();
  await editing;
  expect(events.sort()).toEqual(['init it', 'init it', 'uninit it', 'uninit it']);
});
