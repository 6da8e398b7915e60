import { setTimeout as sleep } from 'node:timers/promises';
import type { Chain } from '../chain/chain.js';
import { LoadError } from '../plugin-runtime/loaded-plugin.js';
import { causeOf } from '../system/errors.js';
import { FileWatcher } from '../system/file-watcher.js';
import type { Reporter } from '../system/report.js';
import type { Unit, Version } from './chain-entry.js';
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
  private readonly watchers = new Map<Unit, FileWatcher>();
  /** The latest reload of each unit. One at a time, so that the newest save always wins. */
  private readonly reloads = new WeakMap<Unit, Promise<void>>();

  constructor(context: ReloaderContext) {
    this.context = context;
  }

  /** Starts to watch a unit's files, which were read at `readAtMs`. */
  add(unit: Unit, readAtMs: number): void {
    const watcher = new FileWatcher((paths) => {
      const isCode = paths.some((path) => !unit.dataFiles.has(path));
      const earlier = this.reloads.get(unit) ?? Promise.resolve();
      this.reloads.set(
        unit,
        earlier.then(() => this.onSaved(unit, isCode, watcher)),
      );
    });
    this.watchers.set(unit, watcher);
    this.update(unit, readAtMs);
  }

  /** Call when the files that a unit needs may have changed. */
  update(unit: Unit, readAtMs?: number): void {
    const { code, values } = unit.setup;
    const files = [
      ...code.loaded.files,
      ...unit.awaitedFiles,
      ...unit.dataFiles,
      ...filesIn(code.filter, values),
    ];
    this.watchers.get(unit)?.set(files, readAtMs);
  }

  remove(unit: Unit): void {
    this.watchers.get(unit)?.set([]);
    this.watchers.delete(unit);
  }

  /** Rejects, leaving the last good version playing, when the new one does not load or start. */
  async reload(unit: Unit, loadsCode: boolean): Promise<void> {
    const { chain, edit } = this.context;
    const readAtMs = Date.now();
    let next: Version | undefined;
    try {
      next = loadsCode ? await unit.load() : undefined;
      await edit(async () => {
        if (!chain.stages.includes(unit)) return;
        const { version, dataFiles } = unit;
        const code = next ?? version;
        unit.dataFiles = new Set();
        try {
          await chain.restart(unit, { code, values: unit.valuesFor(code) });
        } catch (error) {
          for (const file of dataFiles) unit.dataFiles.add(file);
          throw error;
        }
        if (version !== unit.version) version.loaded.setRetired(true);
        Object.assign(unit, { reloadError: undefined, reportedFault: undefined, awaitedFiles: [] });
      });
    } catch (error) {
      unit.awaitedFiles = next?.loaded.files ?? (await this.filesToMend(unit, error));
      throw error;
    } finally {
      if (next !== unit.version || !chain.stages.includes(unit)) next?.loaded.setRetired(true);
      this.update(unit, readAtMs);
    }
  }

  /** Tells why an edit was not taken. */
  refuse(unit: Unit, cause: string, error: unknown): void {
    const outcome = unit.fault === undefined ? 'the last good version plays on' : 'still bypassed';
    unit.reloadError = cause;
    this.context.reporter.fault({
      kind: 'reload',
      subject: unit.id,
      message: `${cause}; ${outcome}`,
      error,
    });
  }

  private async filesToMend(unit: Unit, error: unknown): Promise<readonly string[]> {
    if (unit.version.problem) return (await unit.standIn(error)).loaded.files;
    return error instanceof LoadError ? error.files : [];
  }

  private async onSaved(unit: Unit, isCode: boolean, watcher: FileWatcher): Promise<void> {
    const { reporter, edit } = this.context;
    try {
      // After a refused edit of the code, a mended data file may be what that edit needed.
      await this.reload(unit, isCode || unit.awaitedFiles.length > 0);
      if (this.watchers.has(unit))
        reporter.log({ level: 'info', source: unit.id, text: 'reloaded' });
    } catch (error) {
      const cause = causeOf(error);
      const isNews = !unit.version.problem || error instanceof LoadError;
      const attempt = this.reloads.get(unit);
      void sleep(GRACE_MS, undefined, { ref: false }).then(() => {
        const isSuperseded = watcher.hasChanged || this.reloads.get(unit) !== attempt;
        if (!isNews || isSuperseded || !this.watchers.has(unit)) return;
        return edit(async () => this.refuse(unit, cause, error));
      });
    }
  }
}
