import { type FSWatcher, readFileSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { isHiddenName } from '../playlist/kinds.js';
import { stat, watch } from '../system/file-system.js';
import { areUnchanged } from './browse.js';
import type { Visit } from './collection.js';

/** Other programs need inotify watches too, and the limit is for all of a user's programs. */
const SHARE_OF_WATCHES = 0.5;
/** Files that change often, and that never change the library. */
const IGNORED = /\.(jpe?g|png|txt|log|nfo|lrc|m3u8?|db|part|tmp|crdownload)$/i;

export interface WatchOptions {
  /** How often the library's own folders are checked, since mounting a disk sends no event. */
  rootPollMs?: number;
  /** How often every folder is checked, for network drives and folders beyond the limit. */
  folderPollMs?: number;
  mostWatches?: number;
}

interface WatchEvents {
  changed(): void;
  warn(text: string): void;
}

function systemLimit(): number {
  try {
    const limit = Number(readFileSync('/proc/sys/fs/inotify/max_user_watches', 'latin1'));
    return Math.floor(SHARE_OF_WATCHES * limit);
  } catch {
    return 4096;
  }
}

const depthOf = ({ path }: Visit): number => path.split(sep).length;

/** Notices changes in the library's folders, by watching as many as it may and polling them all. */
export class FolderWatcher {
  private readonly events: WatchEvents;
  private readonly watches = new Map<string, FSWatcher>();
  private readonly timers: NodeJS.Timeout[];
  private mostWatches: number;
  private roots: readonly string[] = [];
  private rootStates?: string;
  private visits: readonly Visit[] = [];
  private hasWarned = false;

  constructor(events: WatchEvents, options: WatchOptions = {}) {
    const { rootPollMs = 3000, folderPollMs = 60_000, mostWatches = systemLimit() } = options;
    this.events = events;
    this.mostWatches = mostWatches;
    this.timers = [
      poll(rootPollMs, () => this.checkRoots()),
      poll(folderPollMs, () => this.checkFolders(this.visits)),
    ];
  }

  /** Follows the folders that a scan visited. Returns whether any was not watched before. */
  follow(roots: readonly string[], visits: readonly Visit[]): boolean {
    if (roots.join('\0') !== this.roots.join('\0')) this.rootStates = undefined;
    this.roots = roots;
    this.visits = visits;
    // Linux has no recursive watch. Elsewhere a watch for each folder would be the costly way.
    const recursive = process.platform === 'darwin' || process.platform === 'win32';
    const folders = visits.filter(({ path, inode }) =>
      recursive ? roots.includes(path) : inode !== undefined,
    );
    // New albums appear in the upper folders, so those are watched first.
    if (folders.length > this.mostWatches) folders.sort((a, b) => depthOf(a) - depthOf(b));
    const wanted = new Map(
      folders.slice(0, this.mostWatches).map((visit) => [`${visit.inode} ${visit.path}`, visit]),
    );
    for (const key of this.watches.keys()) if (!wanted.has(key)) this.unwatch(key);
    const added: Visit[] = [];
    for (const [key, visit] of wanted) {
      if (this.watches.size >= this.mostWatches) break;
      if (!this.watches.has(key) && this.watch(key, visit.path, recursive)) added.push(visit);
    }
    if (folders.length > this.mostWatches && !this.hasWarned) {
      this.hasWarned = true;
      this.events.warn(
        `only ${this.watches.size} of ${folders.length} folders are watched, and the rest are checked once a minute; to watch all, raise fs.inotify.max_user_watches`,
      );
    }
    void this.checkRoots();
    // A folder may have changed between its visit and the start of its watch.
    void this.checkFolders(added);
    return added.length > 0;
  }

  close(): void {
    for (const timer of this.timers) clearInterval(timer);
    for (const key of this.watches.keys()) this.unwatch(key);
  }

  private watch(key: string, folder: string, recursive: boolean): boolean {
    try {
      const watcher = watch(folder, { persistent: false, recursive }, (event, name) => {
        // A folder that is removed ends its watch, and a new one may get the same inode.
        if (event === 'rename' && name === basename(folder) && !recursive) this.unwatch(key);
        else if (name && (isHiddenName(basename(name)) || IGNORED.test(name))) return;
        this.events.changed();
      });
      this.watches.set(
        key,
        watcher.on('error', () => this.unwatch(key)),
      );
      return true;
    } catch (error) {
      if (['ENOSPC', 'EMFILE'].includes((error as NodeJS.ErrnoException).code ?? '')) {
        this.mostWatches = Math.floor(SHARE_OF_WATCHES * this.watches.size);
        for (const last of [...this.watches.keys()].slice(this.mostWatches)) this.unwatch(last);
      }
      return false;
    }
  }

  private unwatch(key: string): void {
    this.watches.get(key)?.close();
    this.watches.delete(key);
  }

  private async checkRoots(): Promise<void> {
    const { roots } = this;
    const all = await Promise.all(roots.map((root) => stat(root).catch(() => undefined)));
    const states = all.map((stats) => `${stats?.dev} ${stats?.ino}`).join();
    if (roots !== this.roots) return;
    if (states !== (this.rootStates ?? states)) this.events.changed();
    this.rootStates = states;
  }

  private async checkFolders(visits: readonly Visit[]): Promise<void> {
    if (!(await areUnchanged(visits))) this.events.changed();
  }
}

/** Runs `check` at intervals, but never twice at once: a dead network drive can stall it. */
function poll(periodMs: number, check: () => Promise<void>): NodeJS.Timeout {
  let isBusy = false;
  return setInterval(async () => {
    if (isBusy) return;
    isBusy = true;
    await check();
    isBusy = false;
  }, periodMs).unref();
}
