import { setTimeout as sleep } from 'node:timers/promises';
import type { Chain } from '../chain/chain.js';
import { LoadError } from '../plugin-runtime/loaded-plugin.js';
import { causeOf } from '../system/errors.js';
import { FileWatcher } from '../system/file-watcher.js';
import type { Reporter } from '../system/report.js';
import type { ChainEntry, Version } from './chain-entry.js';
import { filesIn } from './entry-values.js';

/** A file caught in the middle of a slow save looks broken; it is given this long to be finished. */
const GRACE_MS = 100;

interface ReloaderContext {
  chain: Chain;
  reporter: Reporter;
  /** Runs an edit of the chain when no other is under way, and announces it. */
  edit(task: () => Promise<void>): Promise<void>;
}

/** Gives each filter a new instance when one of its files is saved. */
export class Reloader {
  private readonly context: ReloaderContext;
  private readonly watchers = new Map<ChainEntry, FileWatcher>();
  /** The latest reload of each entry. One at a time, so that the newest save always wins. */
  private readonly reloads = new WeakMap<ChainEntry, Promise<void>>();

  constructor(context: ReloaderContext) {
    this.context = context;
  }

  /** Starts to watch an entry's files, which were read at `readAtMs`. */
  add(entry: ChainEntry, readAtMs: number): void {
    const watcher = new FileWatcher((paths) => {
      const isCode = paths.some((path) => !entry.dataFiles.has(path));
      const earlier = this.reloads.get(entry) ?? Promise.resolve();
      this.reloads.set(
        entry,
        earlier.then(() => this.onSaved(entry, isCode, watcher)),
      );
    });
    this.watchers.set(entry, watcher);
    this.update(entry, readAtMs);
  }

  /** Call when the files that an entry needs may have changed. */
  update(entry: ChainEntry, readAtMs?: number): void {
    const { code, values } = entry.setup;
    const files = [
      ...code.loaded.files,
      ...entry.awaitedFiles,
      ...entry.dataFiles,
      ...filesIn(code.filter, values),
    ];
    this.watchers.get(entry)?.set(files, readAtMs);
  }

  remove(entry: ChainEntry): void {
    this.watchers.get(entry)?.set([]);
    this.watchers.delete(entry);
  }

  /** Rejects, leaving the last good version playing, when the new one does not load or start. */
  async reload(entry: ChainEntry, loadsCode: boolean): Promise<void> {
    const { chain, edit } = this.context;
    const readAtMs = Date.now();
    let next: Version | undefined;
    try {
      next = loadsCode ? await entry.load() : undefined;
      await edit(async () => {
        if (!chain.stages.includes(entry)) return;
        const { version, dataFiles } = entry;
        const code = next ?? version;
        entry.dataFiles = new Set();
        try {
          await chain.restart(entry, { code, values: entry.valuesFor(code) });
        } catch (error) {
          for (const file of dataFiles) entry.dataFiles.add(file);
          throw error;
        }
        if (version !== entry.version) version.loaded.setRetired(true);
        Object.assign(entry, {
          reloadError: undefined,
          reportedFault: undefined,
          awaitedFiles: [],
        });
      });
    } catch (error) {
      entry.awaitedFiles = next?.loaded.files ?? (await this.filesToMend(entry, error));
      throw error;
    } finally {
      if (next !== entry.version || !chain.stages.includes(entry)) next?.loaded.setRetired(true);
      this.update(entry, readAtMs);
    }
  }

  /** Tells why an edit was not taken. */
  refuse(entry: ChainEntry, cause: string, error: unknown): void {
    const outcome = entry.fault === undefined ? 'the last good version plays on' : 'still bypassed';
    entry.reloadError = cause;
    this.context.reporter.fault({
      kind: 'reload',
      subject: entry.id,
      message: `${cause}; ${outcome}`,
      error,
    });
  }

  private async filesToMend(entry: ChainEntry, error: unknown): Promise<readonly string[]> {
    if (entry.version.problem) return (await entry.standIn(error)).loaded.files;
    return error instanceof LoadError ? error.files : [];
  }

  private async onSaved(entry: ChainEntry, isCode: boolean, watcher: FileWatcher): Promise<void> {
    const { reporter, edit } = this.context;
    try {
      // After a refused edit of the code, a mended data file may be what that edit needed.
      await this.reload(entry, isCode || entry.awaitedFiles.length > 0);
      if (this.watchers.has(entry))
        reporter.log({ level: 'info', source: entry.id, text: 'reloaded' });
    } catch (error) {
      const cause = causeOf(error);
      const isNews = !entry.version.problem || error instanceof LoadError;
      const attempt = this.reloads.get(entry);
      void sleep(GRACE_MS, undefined, { ref: false }).then(() => {
        const isSuperseded = watcher.hasChanged || this.reloads.get(entry) !== attempt;
        if (!isNews || isSuperseded || !this.watchers.has(entry)) return;
        return edit(async () => this.refuse(entry, cause, error));
      });
    }
  }
}
