import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { BufferSizing } from '../../src/output/buffer-sizing.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Returns each size in ms that the device is given, if every refill of a warm-up is `lateMs` late. */
function sizesAroundWarmUp(lateMs) {
  const sizes = new Set();
  const resize = (seconds) => sizes.add(Math.round(1000 * seconds));
  const sizing = new BufferSizing({ resize, trace() {} });
  sizing.deepenForWarmUp();
  while (vi.getTimerCount() > 0) {
    sizing.noteFilled();
    vi.advanceTimersByTime(sizing.refillMs(0) + lateMs);
  }
  return [...sizes];
}

test('after a warm-up on a quiet machine, the buffer returns to its usual size', () => {
  expect(sizesAroundWarmUp(0)).toEqual([250, 75]);
});

test('after a warm-up on a busy machine, it still covers five times the delay of a refill', () => {
  // Just before a refill, 125 ms less the refill's 30 ms are left.
  expect(sizesAroundWarmUp(18)).toEqual([250, 125]);
});

test('a warm-up that ends while the buffer is deep leaves the device with the short size', () => {
  const sizes = [];
  const sizing = new BufferSizing({ resize: (seconds) => sizes.push(seconds), trace() {} });
  sizing.deepenForWarmUp();
  sizing.setIdleDepth(1.5);
  vi.runAllTimers();
  expect(sizes).toEqual([0.25, 1.5, 0.075, 1.5]);
});
