import { type FSWatcher, realpathSync, statSync, watch } from 'node:fs';
import { basename, dirname } from 'node:path';

/** An editor saves in several steps. A save counts as finished this long after the last one. */
const DEBOUNCE_MS = 30;
/** Polling catches changes with no event: on a network disk, or in a new or replaced folder. */
const POLL_MS = 500;

function fileState(path: string): { stamp: string; changedAtMs: number; target: string } {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return {
      stamp: `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
      changedAtMs: ctimeMs,
      target: realpathSync(path),
    };
  } catch {
    return { stamp: 'missing', changedAtMs: 0, target: path };
  }
}

/**
 * Reports when files are saved. It watches their folders, since many editors replace a file rather
 * than write to it. It never keeps the process alive.
 */
export class FileWatcher {
  private readonly stamps = new Map<string, string>();
  private readonly onChange: (paths: string[]) => void;
  private watchers: FSWatcher[] = [];
  private debounce: NodeJS.Timeout | undefined;
  private polling: NodeJS.Timeout | undefined;

  constructor(onChange: (paths: string[]) => void) {
    this.onChange = onChange;
  }

  /**
   * Sets the files to watch. A newly added file that was saved after `readAtMs` counts as changed.
   */
  set(paths: Iterable<string>, readAtMs = Number.POSITIVE_INFINITY): void {
    const wanted = new Set(paths);
    for (const path of this.stamps.keys()) if (!wanted.has(path)) this.stamps.delete(path);
    const names = new Map<string, Set<string>>();
    for (const path of wanted) {
      const { stamp, changedAtMs, target } = fileState(path);
      const wasMissed = changedAtMs > readAtMs && changedAtMs <= Date.now();
      if (!this.stamps.has(path)) this.stamps.set(path, wasMissed ? 'stale' : stamp);
      if (this.stamps.get(path) !== stamp) this.checkSoon();
      for (const file of [path, target]) {
        names.set(
          dirname(file),
          (names.get(dirname(file)) ?? new Set<string>()).add(basename(file)),
        );
      }
    }
    const previous = this.watchers;
    this.watchers = [...names].flatMap(([folder, files]) => this.watchFolder(folder, files));
    for (const watcher of previous) watcher.close();
    clearInterval(this.polling);
    if (wanted.size > 0)
      this.polling = setInterval(() => this.hasChanged && this.checkSoon(), POLL_MS).unref();
  }

  /** True when a file has changed and the change has not been reported yet. */
  get hasChanged(): boolean {
    return [...this.stamps].some(([path, stamp]) => fileState(path).stamp !== stamp);
  }

  private watchFolder(folder: string, files: Set<string>): FSWatcher[] {
    try {
      const watcher = watch(folder, { persistent: false }, (_event, name) => {
        if (!name || files.has(name)) this.checkSoon();
      });
      return [watcher.on('error', () => {})];
    } catch {
      return [];
    }
  }

  private checkSoon(): void {
    clearTimeout(this.debounce);
    this.debounce = setTimeout(() => {
      const changed = [...this.stamps.keys()].filter((path) => {
        const [before, { stamp }] = [this.stamps.get(path), fileState(path)];
        this.stamps.set(path, stamp);
        return stamp !== before;
      });
      if (changed.length > 0) this.onChange(changed);
    }, DEBOUNCE_MS).unref();
  }
}
