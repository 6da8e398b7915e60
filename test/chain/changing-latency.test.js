import { expect, test } from 'vitest';
import { maxDifference, noise, rms } from '../support/signals.js';
import { largestStep, RATE, rig } from './rig.js';

/** A delay of `latencyAt(frame)` frames. With `erases`, it forgets its audio at each change. */
function varying(latencyAt, { erases = false, shape = (x) => x } = {}) {
  return {
    name: 'varying',
    init({ next }) {
      const past = [[], []];
      const instance = {
        latency: 0,
        playSamples(block) {
          const latency = latencyAt(past[0].length);
          if (erases && latency !== instance.latency) for (const line of past) line.fill(0);
          instance.latency = latency;
          block.samples.forEach((channel, c) => {
            channel.forEach((x, i) => {
              past[c].push(shape(x));
              channel[i] = past[c][past[c].length - 1 - latency] ?? 0;
            });
          });
          return next.playSamples(block);
        },
        reset() {
          for (const line of past) line.length = 0;
        },
      };
      return instance;
    },
  };
}

const steps = (frame) => [300, 2000, 40, 0, 700][Math.min(4, Math.floor(frame / 6000))];
const tone = (frames) =>
  [0, 1].map((c) => Float32Array.from({ length: frames }, (_, i) => 0.5 * Math.sin(i / 20 + c)));

test.each([false, true])(
  'a delay that changes loses no frame and no time (erases: %s)',
  async (erases) => {
    const input = [noise(30_000, 1), noise(30_000, 2)];
    const { render, blocks, failures, stages } = await rig(varying(steps, { erases }));
    const output = render(input);
    expect(failures).toEqual([]);
    expect(output[0]).toHaveLength(30_000);
    for (const c of [0, 1]) expect(maxDifference(output[c], input[c])).toBeLessThan(1e-6);
    let frame = 0;
    for (const block of blocks) {
      expect(block.marker * RATE).toBeCloseTo(frame, 1);
      frame += block.frames;
    }
    expect(stages[0].slot.branch.latencySeconds).toBe(700 / RATE);
  },
);

test('a change makes no click, and is no louder than the filter', async () => {
  const shape = (x) => -0.1 * Math.tanh(3 * x);
  const input = tone(30_000);
  const [left] = (await rig(varying(steps, { erases: true, shape }))).render(input);
  const steady = input[0].map(shape);
  expect(largestStep(left)).toBeLessThan(1.3 * largestStep(steady));
  expect(rms(left)).toBeLessThan(1.02 * rms(steady));
  expect(left.subarray(25_000)).toEqual(steady.subarray(25_000));
});

test('a latency that is first known in the first block is removed exactly', async () => {
  const input = tone(5000);
  const shape = (x) => x * x;
  const [left] = (await rig(varying(() => 900, { shape }))).render(input);
  expect(left).toEqual(input[0].map(shape));
});

test('a latency that never settles leaves the filter audible', async () => {
  const input = [0, 1].map(() => new Float32Array(20_000).fill(-0.5));
  const jitter = (frame) => 1000 + ((frame / 500) % 2);
  const [left] = (await rig(varying(jitter, { shape: (x) => 2 * x }))).render(input);
  expect(left[15_000]).toBe(-1);
});

test('a latency that becomes invalid bypasses the filter', async () => {
  const input = [noise(9000, 1), noise(9000, 2)];
  const { render, failures } = await rig(varying((frame) => (frame < 4000 ? 100 : -1)));
  expect(render(input)).toEqual(input);
  expect(failures[0].cause).toMatch(/its latency is -1/);
});
