import { setTimeout as sleep } from 'node:timers/promises';
import { type BufferSizing, DEEP_SECONDS } from './buffer-sizing.js';

/** The longest wait for the deep buffer to fill before blocking work starts. */
const MAX_FILL_WAIT_MS = 40;
/** The buffer stays deep this long after blocking work, since a plugin's first blocks are slow. */
const DEEP_HOLD_MS = 100;

interface FillableBuffer {
  sizing: BufferSizing;
  queuedSeconds(): number;
  /** Has more audio made at once. */
  wake(): void;
}

/** Deepens the output buffer and waits for it to fill, then runs work that blocks the thread. */
export async function runWithFilledBuffer<T>(
  buffer: FillableBuffer,
  work: () => Promise<T>,
): Promise<T> {
  const restoreSize = buffer.sizing.deepen();
  try {
    const untilMs = performance.now() + MAX_FILL_WAIT_MS;
    while (buffer.queuedSeconds() < 0.8 * DEEP_SECONDS && performance.now() < untilMs) {
      buffer.wake();
      await sleep(1);
    }
    return await work();
  } finally {
    setTimeout(restoreSize, DEEP_HOLD_MS).unref();
  }
}
