import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import plugin from '../../outputs/null.ts';

const open = () => plugin.init({ format: { sampleRate: 44100, channels: 2 }, bufferSeconds: 0.1 });

beforeEach(() => vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => vi.useRealTimers());

test('takes audio at the sample rate without drift', () => {
  const output = open();
  let given = 0;
  for (let ms = 0; ms < 70_000; ms += 7) {
    given += output.playSamples({ frames: output.room() });
    vi.advanceTimersByTime(7);
  }
  expect(Math.abs(given - output.delay() - 70 * 44100)).toBeLessThanOrEqual(1);
});

test('keeps its queue in a pause, and drops it on a flush', () => {
  const output = open();
  output.playSamples({ frames: 4410 });
  vi.advanceTimersByTime(50);
  output.pause();
  vi.advanceTimersByTime(1000);
  expect(output.delay()).toBe(2205);
  output.flush();
  expect(output.room()).toBe(4410);
  output.playSamples({ frames: 882 });
  vi.advanceTimersByTime(1000);
  output.resume();
  vi.advanceTimersByTime(10);
  expect(output.delay()).toBe(441);
});

test('does not catch up on time spent without audio', () => {
  const output = open();
  vi.advanceTimersByTime(5000);
  output.playSamples({ frames: 4410 });
  expect([output.delay(), output.room()]).toEqual([4410, 0]);
  output.resize(0.2);
  expect(output.room()).toBe(4410);
});

test('drains to the last frame', async () => {
  vi.useRealTimers();
  const output = open();
  output.playSamples({ frames: 2000 });
  await output.drain();
  expect(output.delay()).toBe(0);
});
