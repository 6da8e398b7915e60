import { setTimeout as sleep } from 'node:timers/promises';
import { LoadError } from '../plugin-runtime/loaded-plugin.js';
import { causeOf } from '../system/errors.js';
import { FileWatcher } from '../system/file-watcher.js';
import type { Reporter } from '../system/report.js';
import type { ChainEntry, Version } from './chain-entry.js';
import { filesIn } from './entry-values.js';

/** A file that is read in the middle of a slow save looks broken, so its report waits this long. */
const GRACE_MS = 100;
const SLOW_START_MS = 1500;

/** What the reloader asks of the chain editor. */
interface ReloadTarget {
  has(entry: ChainEntry): boolean;
  /** Runs `task` when no other edit is under way, and then announces the change. */
  edit(task: () => Promise<void>): Promise<void>;
  /** Starts a new instance from `code`. Call it inside `edit`. */
  restart(entry: ChainEntry, code: Version): Promise<void>;
  setReloadError(entry: ChainEntry, cause: string): void;
}

/** What the reloader knows about one entry. */
interface ReloadState {
  watcher?: FileWatcher;
  /** The files that the entry's instances have read. */
  dataFiles: Set<string>;
  /** The files of a refused version, any of which may be the one that gets fixed. */
  refusedFiles: readonly string[];
  /** The new version whose instance is starting. The next save need not wait for it. */
  starting?: Version;
  /** The latest reload. Reloads run one at a time, so that the newest save always wins. */
  latestReload: Promise<void>;
}

/** Gives a filter a new instance when one of its files is saved. */
export class Reloader {
  private readonly editor: ReloadTarget;
  private readonly reporter: Reporter;
  private readonly states = new WeakMap<ChainEntry, ReloadState>();

  constructor(editor: ReloadTarget, reporter: Reporter) {
    this.editor = editor;
    this.reporter = reporter;
  }

  /** Starts to watch an entry's files, which were read at `readAtMs`. */
  watch(entry: ChainEntry, readAtMs: number): void {
    const state = this.stateOf(entry);
    state.watcher = new FileWatcher((paths) => {
      const isCode = paths.some((path) => !state.dataFiles.has(path));
      if (isCode) state.starting?.loaded.setRetired(true);
      state.latestReload = state.latestReload.then(() => this.onSaved(entry, isCode));
    });
    this.update(entry, readAtMs);
  }

  addDataFile(entry: ChainEntry, path: string): void {
    const { dataFiles } = this.stateOf(entry);
    if (dataFiles.has(path)) return;
    dataFiles.add(path);
    this.update(entry);
  }

  /** Call when the files that an entry needs may have changed. */
  update(entry: ChainEntry, readAtMs?: number): void {
    const { code, values } = entry.setup;
    const { watcher, refusedFiles, dataFiles } = this.stateOf(entry);
    watcher?.set(
      [...code.loaded.files, ...refusedFiles, ...dataFiles, ...filesIn(code.filter, values)],
      readAtMs,
    );
  }

  unwatch(entry: ChainEntry): void {
    const state = this.stateOf(entry);
    state.watcher?.set([]);
    state.watcher = undefined;
  }

  /** Rejects, and keeps the last good version, if the new one does not load or start. */
  async reload(entry: ChainEntry, loadsCode: boolean): Promise<void> {
    const { editor } = this;
    const state = this.stateOf(entry);
    const readAtMs = Date.now();
    let next: Version | undefined;
    try {
      next = loadsCode ? await entry.load() : undefined;
      await editor.edit(async () => {
        if (!editor.has(entry)) return;
        const { dataFiles } = state;
        state.dataFiles = new Set();
        const timer = setTimeout(() => this.reportSlowStart(entry), SLOW_START_MS).unref();
        state.starting = next;
        try {
          await editor.restart(entry, next ?? entry.version);
        } catch (error) {
          for (const file of dataFiles) state.dataFiles.add(file);
          throw error;
        } finally {
          clearTimeout(timer);
          state.starting = undefined;
        }
        next?.loaded.setRetired(false);
        state.refusedFiles = [];
      });
    } catch (error) {
      state.refusedFiles = next?.loaded.files ?? (await filesToFix(entry, error));
      throw error;
    } finally {
      if (next !== entry.version || !editor.has(entry)) next?.loaded.setRetired(true);
      this.update(entry, readAtMs);
    }
  }

  /** Call when a version started, failed before it was heard, and gave way to the previous one. */
  onReverted(entry: ChainEntry, refused: Version, cause: string, error: unknown): void {
    refused.loaded.setRetired(true);
    entry.version.loaded.setRetired(false);
    this.stateOf(entry).refusedFiles = refused.loaded.files;
    this.update(entry);
    this.reportRefusal(entry, cause, error);
  }

  private stateOf(entry: ChainEntry): ReloadState {
    let state = this.states.get(entry);
    if (!state) {
      state = { dataFiles: new Set(), refusedFiles: [], latestReload: Promise.resolve() };
      this.states.set(entry, state);
    }
    return state;
  }

  private reportSlowStart({ id }: ChainEntry): void {
    const text = 'the new version has not started yet; does its init ever finish?';
    this.reporter.log({ level: 'warn', source: id, text });
  }

  private reportRefusal(entry: ChainEntry, cause: string, error: unknown): void {
    const outcome = entry.fault === undefined ? 'the last good version plays on' : 'still bypassed';
    this.editor.setReloadError(entry, cause);
    this.reporter.fault({
      kind: 'reload',
      subject: entry.id,
      message: `${cause}; ${outcome}`,
      error,
    });
  }

  private async onSaved(entry: ChainEntry, isCode: boolean): Promise<void> {
    const state = this.stateOf(entry);
    try {
      // After the code was refused, a corrected data file may be all that the new code needed.
      await this.reload(entry, isCode || state.refusedFiles.length > 0);
      if (state.watcher) this.reporter.log({ level: 'info', source: entry.id, text: 'reloaded' });
    } catch (error) {
      // A plugin that is still missing has been reported already.
      if (entry.version.loadError && !(error instanceof LoadError)) return;
      const attempt = state.latestReload;
      void sleep(GRACE_MS, undefined, { ref: false }).then(() => {
        if (!state.watcher || state.watcher.hasChanged || state.latestReload !== attempt) return;
        return this.editor.edit(async () => this.reportRefusal(entry, causeOf(error), error));
      });
    }
  }
}

/** The files in which the user may correct a plugin that did not load. */
async function filesToFix(entry: ChainEntry, error: unknown): Promise<readonly string[]> {
  if (entry.version.loadError) return (await entry.placeholder(error)).loaded.files;
  return error instanceof LoadError ? error.files : [];
}
