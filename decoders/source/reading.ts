import type { Source } from 'chainplay/plugin';

/** A parser that does no input itself: it yields a range and gets its bytes, fewer at the end. */
export type Reading<T> = Generator<[position: number, length: number], T, Buffer>;

/** Returns up to `length` bytes at `position`. */
export type Peek = (position: number, length: number) => Promise<Buffer>;

export async function runReading<T>(reading: Reading<T>, peek: Peek): Promise<T> {
  let step = reading.next();
  while (!step.done) step = reading.next(await peek(...step.value));
  return step.value;
}

/**
 * Returns a `Peek` for a parser that only moves forwards, so `read` is called strictly in order
 * from `start`. The bytes that it returns are never overwritten.
 */
export function forwardPeek(read: Source['read'], start: number): Peek {
  let window = Buffer.alloc(0);
  let windowStart = start;
  return async (position, length) => {
    while (windowStart + window.length < position + length) {
      const kept = window.subarray(position - windowStart);
      const next = windowStart + window.length;
      const bytes = Buffer.allocUnsafe(kept.length + Math.max(length, 16_384));
      const count = await read(bytes.subarray(kept.copy(bytes)), next);
      if (count === 0) break;
      window = bytes.subarray(0, kept.length + count);
      windowStart = next - kept.length;
    }
    return window.subarray(position - windowStart, position - windowStart + length);
  };
}
