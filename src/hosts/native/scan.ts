import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stampOf } from '../../plugin-runtime/file-stamp.js';
import { Crash } from '../../plugin-runtime/loaded-plugin.js';
import { writeAtomically } from '../../system/atomic-file.js';
import { causeOf } from '../../system/errors.js';
import { cacheFolder } from '../../system/folders.js';
import type { Described, DescribingDriver, NativeFormat } from './format.js';
import type { Sandbox } from './sandbox.js';

const CACHE_VERSION = 1;
const LIMITS = { blockMs: 3000, setupMs: 3000 };

/** The plugins in one library, or the error that prevented reading it. */
export interface Scanned {
  library: string;
  stamp: string;
  plugins: Described[];
  error?: string;
}

async function readCache(path: string): Promise<Map<string, Scanned>> {
  try {
    const { version, libraries } = JSON.parse(await readFile(path, 'utf8'));
    const usable: Scanned[] = version === CACHE_VERSION ? libraries : [];
    const whole = usable.filter(({ plugins }) => Array.isArray(plugins));
    return new Map(whole.map((entry) => [entry.library, entry]));
  } catch {
    return new Map();
  }
}

/** Fills in `entries`, reusing one sandbox until it dies. */
async function describeEach(driver: URL, entries: Scanned[]): Promise<void> {
  const { Sandbox } = await import('./sandbox.js');
  let sandbox: Sandbox<DescribingDriver> | undefined;
  for (let i = 0; i < entries.length; i++) {
    const isUsed = sandbox?.isAlive;
    if (!sandbox?.isAlive) {
      sandbox?.close();
      sandbox = await Sandbox.start<DescribingDriver>(driver, LIMITS);
    }
    try {
      entries[i].plugins = await sandbox.callAsync('describe', entries[i].library);
    } catch (error) {
      // An earlier library may have caused the crash, so retry this one in a new sandbox.
      if (isUsed && error instanceof Crash) i--;
      else entries[i].error = causeOf(error);
    }
  }
  sandbox?.close();
}

/**
 * Lists the plugins in `libraries`, using a cache. A library is opened only if it has changed or,
 * with `retries`, if it failed last time.
 */
export async function scan(
  { prefix, driver }: NativeFormat,
  libraries: readonly string[],
  { retries = false } = {},
): Promise<Scanned[]> {
  const cachePath = join(cacheFolder(), `${prefix}.json`);
  const cached = await readCache(cachePath);
  const current = async (library: string): Promise<Scanned> => {
    const [entry, stamp] = [cached.get(library), await stampOf(library)];
    const isFresh = entry?.stamp === stamp && !(retries && entry.error);
    return isFresh ? entry : { library, stamp, plugins: [] };
  };
  const entries = await Promise.all(libraries.map(current));
  const stale = entries.filter((entry) => entry !== cached.get(entry.library));
  if (stale.length === 0) return entries;
  await describeEach(driver, stale);
  for (const entry of stale) cached.set(entry.library, entry);
  const kept: Scanned[] = [];
  for (const entry of cached.values()) {
    if ((await stampOf(entry.library)) === entry.stamp) kept.push(entry);
  }
  const json = JSON.stringify({ version: CACHE_VERSION, libraries: kept });
  // If the cache cannot be written, the next scan is only slower.
  await writeAtomically(cachePath, json).catch(() => {});
  return entries;
}
