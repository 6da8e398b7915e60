import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Finalizers free a plugin's memory only after one collection, and leave garbage for the next. */
const COLLECTIONS = 3;

let collect: (() => void) | undefined;
let trim: Promise<(() => Promise<void>) | undefined> | undefined;

function exposeCollector(): () => void {
  // Only contexts that are made while the flag is set get the function.
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return gc;
}

/**
 * Collects all garbage, in steps that each block the thread for tens of milliseconds. Resolves to
 * false if `mayBlock` refused a step.
 */
export async function collectGarbage(mayBlock: () => boolean): Promise<boolean> {
  for (let i = 0; i < COLLECTIONS; i++) {
    if (!mayBlock()) return false;
    collect ??= exposeCollector();
    collect();
    await yieldToEventLoop();
  }
  return true;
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
