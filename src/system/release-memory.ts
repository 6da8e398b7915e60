import { setImmediate as yieldToEventLoop } from 'node:timers/promises';

/** The names of `mallopt`'s parameters, from glibc's malloc.h. */
const M_TRIM_THRESHOLD = -1;
const M_MMAP_THRESHOLD = -3;
/** The most that malloc may keep free at the end of each thread's heap. */
const MAX_SPARE_BYTES = 256 * 1024;

interface Malloc {
  setOption(parameter: number, value: number): void;
  trim(): Promise<void>;
}

let malloc: Promise<Malloc | undefined> | undefined;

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

async function bindMalloc(): Promise<Malloc> {
  const { default: koffi } = await import('koffi');
  const libc = koffi.load(null);
  const mallocTrim = libc.func('int malloc_trim(size_t)');
  return {
    setOption: libc.func('int mallopt(int, int)'),
    trim: () => new Promise((resolve) => mallocTrim.async(0, () => resolve())),
  };
}

/** Resolves to undefined without glibc. Other allocators give freed memory back by themselves. */
async function glibcMalloc(): Promise<Malloc | undefined> {
  if (process.platform !== 'linux') return undefined;
  malloc ??= bindMalloc().catch(() => undefined);
  return malloc;
}

/**
 * Stops malloc from keeping a large reserve for each thread. By default glibc lets that reserve
 * grow to twice the largest block ever freed, and `trimMalloc` cannot release it. V8's four
 * compiler threads would keep 15 MB each.
 */
export async function limitMallocReserve(): Promise<void> {
  const bound = await glibcMalloc();
  bound?.setOption(M_TRIM_THRESHOLD, MAX_SPARE_BYTES);
  bound?.setOption(M_MMAP_THRESHOLD, MAX_SPARE_BYTES);
}

/** Gives the free parts inside malloc's heaps back to the system, from another thread. */
export async function trimMalloc(): Promise<void> {
  await (await glibcMalloc())?.trim();
}
