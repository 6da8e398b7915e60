import { setImmediate as yieldToEventLoop } from 'node:timers/promises';

let trim: Promise<(() => Promise<void>) | undefined> | undefined;

/**
 * Collects all garbage and shrinks the heap, which blocks the thread for about a tenth of a second.
 * Only the inspector can ask V8 for this. Its session stays inside the process, and opens no port.
 */
export async function collectGarbage(): Promise<void> {
  if (!process.features.inspector) return;
  const { Session } = await import('node:inspector/promises');
  const session = new Session();
  session.connect();
  try {
    await session.post('HeapProfiler.collectGarbage');
  } finally {
    // Node deadlocks if a session is disconnected from within its own answer.
    await yieldToEventLoop();
    session.disconnect();
  }
}

async function bindTrim(): Promise<() => Promise<void>> {
  const { default: koffi } = await import('koffi');
  const mallocTrim = koffi.load(null).func('int malloc_trim(size_t)');
  return () => new Promise((resolve) => mallocTrim.async(0, () => resolve()));
}

/**
 * Gives freed memory back to the system, from another thread. Only glibc keeps such memory, so
 * this does nothing elsewhere.
 */
export async function trimMalloc(): Promise<void> {
  if (process.platform !== 'linux') return;
  trim ??= bindTrim().catch(() => undefined);
  await (await trim)?.();
}
