import { type FSWatcher, realpathSync, statSync, watch } from 'node:fs';
import { basename, dirname } from 'node:path';

/** An editor's save is several steps; this long after the last, it is taken to be over. */
const SETTLE_MS = 30;
/** Catches what no event tells: a network disk, a folder that was replaced or is not there yet. */
const POLL_MS = 500;

function look(path: string): { stamp: string; changedAtMs: number; target: string } {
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
 * Tells when files have been saved. It watches their folders, since many editors put a new file in
 * the old one's place. It never keeps the process alive.
 */
export class FileWatcher {
  private readonly stamps = new Map<string, string>();
  private readonly onChange: (paths: string[]) => void;
  private watchers: FSWatcher[] = [];
  private settling: NodeJS.Timeout | undefined;
  private polling: NodeJS.Timeout | undefined;

  constructor(onChange: (paths: string[]) => void) {
    this.onChange = onChange;
  }

  /** Watches just these. One that is new here and was saved after `readAtMs` counts as changed. */
  set(paths: Iterable<string>, readAtMs = Number.POSITIVE_INFINITY): void {
    const wanted = new Set(paths);
    for (const path of this.stamps.keys()) if (!wanted.has(path)) this.stamps.delete(path);
    const names = new Map<string, Set<string>>();
    for (const path of wanted) {
      const { stamp, changedAtMs, target } = look(path);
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

  /** Whether a change is on its way. */
  get hasChanged(): boolean {
    return [...this.stamps].some(([path, stamp]) => look(path).stamp !== stamp);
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
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      const changed = [...this.stamps.keys()].filter((path) => {
        const [before, { stamp }] = [this.stamps.get(path), look(path)];
        this.stamps.set(path, stamp);
        return stamp !== before;
      });
      if (changed.length > 0) this.onChange(changed);
    }, SETTLE_MS).unref();
  }
}
