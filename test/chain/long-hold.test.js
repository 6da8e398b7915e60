import { expect, test, vi } from 'vitest';
import { largestStep, liveRig, MAX_FRAMES, RATE, stageOf } from './rig.js';

const HOLD = 2 * RATE;
const EDIT = HOLD + 5000;
const SOON = 0.035 * RATE;
/** The pitch rises, so that no lost or repeated stretch can match the input. */
const sweep = Float32Array.from(
  { length: 5 * RATE },
  (_, i) => 0.4 * Math.sin(i / 50 + i ** 2 / 1e8),
);
const audio = [sweep, sweep];

/** Halves the sound, and holds `HOLD` frames of it back. */
const holder = {
  name: 'holder',
  init({ next }) {
    const lines = [new Float32Array(HOLD), new Float32Array(HOLD)];
    let at = 0;
    return {
      latency: HOLD,
      reset: () => lines.map((line) => line.fill(0)),
      playSamples(block) {
        block.samples.forEach((channel, c) => {
          for (let i = 0; i < block.frames; i++) {
            const old = lines[c][(at + i) % HOLD];
            lines[c][(at + i) % HOLD] = channel[i] / 2;
            channel[i] = old;
          }
        });
        at += block.frames;
        return next.playSamples(block);
      },
    };
  },
};

const framesOf = (blocks) => blocks.reduce((sum, { frames }) => sum + frames, 0);
const firstWrong = (left, gain, from, to = left.length) =>
  left.subarray(from, to).findIndex((x, i) => x !== gain * sweep[from + i]);

function expectWhole(left, blocks) {
  expect(left.length).toBeGreaterThanOrEqual(sweep.length);
  expect(largestStep(left.subarray(0, sweep.length))).toBeLessThan(1.05 * largestStep(sweep));
  let frame = 0;
  for (const { marker, frames } of blocks) {
    if (frame < sweep.length) expect(marker * RATE).toBeCloseTo(frame, 1);
    frame += frames;
  }
}

const edits = {
  bypass: (chain, stage) => chain.setBypassed(stage, true),
  removal: (chain, stage) => chain.remove(stage),
};

test.for(Object.keys(edits))(
  'the %s of a filter that holds seconds is heard at once',
  async (name) => {
    const { chain, stages, blocks, play, render } = await liveRig(holder);
    play(audio, { to: EDIT });
    const played = framesOf(blocks);
    edits[name](chain, stages[0]);
    play(audio, { from: EDIT, to: EDIT + 5000 });
    expect(framesOf(blocks) - played).toBeGreaterThanOrEqual(5000);
    expect(framesOf(blocks) - played).toBeLessThanOrEqual(3 * 5000);
    const [left] = render(audio, { from: EDIT + 5000 });
    expect(firstWrong(left, 0.5, 0, played)).toBe(-1);
    expect(firstWrong(left, 1, Math.round(played + SOON))).toBe(-1);
    expectWhole(left, blocks);
    expect(left.length).toBe(sweep.length);
  },
);

test.for([100, 5000])(
  'a stream that ends %i frames after a bypass loses nothing',
  async (frames) => {
    const { chain, stages, blocks, play, finish } = await liveRig(holder);
    play(audio, { to: sweep.length - frames });
    const played = framesOf(blocks);
    chain.setBypassed(stages[0], true);
    play(audio, { from: sweep.length - frames });
    const before = framesOf(blocks);
    chain.drain(MAX_FRAMES);
    expect(framesOf(blocks) - before).toBeLessThan(RATE / 4);
    const [left] = finish();
    expect(firstWrong(left, 1, Math.round(played + SOON))).toBe(-1);
    expectWhole(left, blocks);
  },
);

test('a filter that is switched on again straight after its bypass comes back', async () => {
  const { chain, stages, blocks, play, render } = await liveRig(holder);
  play(audio, { to: EDIT });
  chain.setBypassed(stages[0], true);
  play(audio, { from: EDIT, to: EDIT + 5000 });
  chain.setBypassed(stages[0], false);
  const [left] = render(audio, { from: EDIT + 5000 });
  expect(firstWrong(left, 0.5, 4 * RATE, sweep.length)).toBe(-1);
  expectWhole(left, blocks);
});

test('a filter that is removed while it fills up is never heard', async () => {
  const { chain, stages, blocks, play, render } = await liveRig();
  play(audio, { to: 5000 });
  await chain.insert(stageOf(holder), 0);
  play(audio, { from: 5000, to: RATE });
  chain.remove(stages[0]);
  const [left] = render(audio, { from: RATE });
  expect(firstWrong(left, 1, 0)).toBe(-1);
  expectWhole(left, blocks);
});

test('a later filter is not called too slow while the held audio passes through it', async (t) => {
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  t.onTestFinished(() => clock.mockRestore());
  const heavy = {
    name: 'heavy',
    init: ({ next }) => ({
      playSamples(block) {
        nowMs += (0.8 * 1000 * block.frames) / RATE;
        return next.playSamples(block);
      },
    }),
  };
  const { chain, stages, failures, play } = await liveRig(holder, heavy);
  play(audio, { to: EDIT });
  chain.setBypassed(stages[0], true);
  play(audio, { from: EDIT });
  expect(failures).toEqual([]);
});
