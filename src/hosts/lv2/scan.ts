import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../system/atomic-file.js';
import { causeOf } from '../../system/errors.js';
import { cacheFolder } from '../../system/folders.js';
import type { Sandbox } from '../native/sandbox.js';
import { digest, installedBundles } from './bundles.js';
import type { Descriptor, Located, Summary } from './descriptor.js';
import type { Lv2Driver } from './driver.js';

const CACHE_VERSION = 1;
const LIMITS = { blockMs: 30_000, setupMs: 30_000 };

/** An installed plugin. It has a summary or an error once its data files have been read. */
export interface Entry extends Located {
  /** Changes when the plugin's data files do. It names the file that caches its descriptor. */
  stamp: string;
  summary?: Summary;
  error?: string;
}

const pathOf = (name: string): string => join(cacheFolder(), 'lv2', `${name}.json`);

function readCache<T>(name: string): T | undefined {
  try {
    return JSON.parse(readFileSync(pathOf(name), 'utf8'));
  } catch {
    return undefined;
  }
}

// If the cache cannot be written, the next scan is only slower.
const writeCache = (name: string, data: unknown): Promise<void> =>
  writeAtomically(pathOf(name), JSON.stringify(data)).catch(() => {});

/**
 * The installed plugins. Reading one's data files is slow, so that is done on demand and cached: an
 * index holds the summaries, and each descriptor has a file of its own.
 */
export class Scan {
  entries: Entry[] = [];
  private stamp = '';
  private sandbox: Sandbox<Lv2Driver> | undefined;

  /** Calls `use` with a scan, and then stores what it has read. */
  static async run<T>(use: (scan: Scan) => Promise<T>): Promise<T> {
    const scan = new Scan();
    try {
      await scan.locate();
      return await use(scan);
    } finally {
      await scan.close();
    }
  }

  /** Returns the plugin's descriptor, and fills in the entry's summary or error. */
  async describe(entry: Entry): Promise<Descriptor | undefined> {
    let descriptor = readCache<Descriptor>(entry.stamp);
    if (!Array.isArray(descriptor?.ports)) {
      const sandbox = await this.liveSandbox();
      try {
        descriptor = await sandbox.callAsync('describe', entry);
      } catch (error) {
        Object.assign(entry, { summary: undefined, error: causeOf(error) });
        return undefined;
      }
      await writeCache(entry.stamp, descriptor);
    }
    const { name, library, isInstrument } = descriptor;
    Object.assign(entry, { summary: { name, library, isInstrument }, error: undefined });
    return descriptor;
  }

  private async locate(): Promise<void> {
    const bundles = await installedBundles();
    if (bundles.size === 0) return;
    this.stamp = digest([CACHE_VERSION, ...bundles].join('\n'));
    const index = readCache<{ stamp: string; entries: Entry[] }>('index');
    const known = Array.isArray(index?.entries) ? index.entries : undefined;
    if (known && index?.stamp === this.stamp) {
      this.entries = known;
      return;
    }
    const located = await (await this.liveSandbox()).callAsync('locate', [...bundles.keys()]);
    const old = new Map(known?.map((entry) => [entry.stamp, entry]));
    this.entries = located.map((one) => {
      const stamps = one.bundles.map((bundle) => bundles.get(bundle));
      const stamp = digest([CACHE_VERSION, one.uri, ...stamps].join('\n'));
      const entry = old.get(stamp) ?? { ...one, stamp };
      old.delete(stamp);
      return entry;
    });
    for (const stamp of old.keys()) {
      if (/^\w+$/.test(stamp)) await rm(pathOf(stamp), { force: true }).catch(() => {});
    }
  }

  private async liveSandbox(): Promise<Sandbox<Lv2Driver>> {
    if (this.sandbox?.isAlive) return this.sandbox;
    this.sandbox?.close();
    const { Sandbox } = await import('../native/sandbox.js');
    this.sandbox = await Sandbox.start<Lv2Driver>(new URL('./driver.js', import.meta.url), LIMITS);
    return this.sandbox;
  }

  private async close(): Promise<void> {
    if (!this.sandbox) return;
    this.sandbox.close();
    if (this.entries.length > 0)
      await writeCache('index', { stamp: this.stamp, entries: this.entries });
  }
}
