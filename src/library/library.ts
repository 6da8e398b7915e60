import { causeOf } from '../system/errors.js';
import { stat } from '../system/file-system.js';
import { TaskQueue } from '../system/task-queue.js';
import { readCache, unpackCollection } from './cache.js';
import { cachePath } from './cache-path.js';
import { Collection } from './collection.js';
import { Folders } from './folders.js';
import { parseQuery } from './query.js';
import type { Progress, ScanEvent } from './scan/messages.js';
import { type Scanner, startScanner } from './scan/start.js';
import { search, type UserNumbers } from './search.js';
import { LibraryRecords } from './user-data/library-records.js';
import { FolderWatcher, type WatchOptions } from './watcher.js';

/** A scan follows a change once the folders are quiet, or at the latest after `mostMs`. */
const SETTLE = { quietMs: 700, mostMs: 15_000 };

interface LibraryEvents {
  /** Called when the collection, the folders or the progress has changed. */
  changed(): void;
  warn(text: string): void;
}

/** The music collection, kept up to date by a scanner process that runs at the lowest priority. */
export class Library {
  readonly folders: Folders;
  /** Empty until `load` has resolved. */
  collection = new Collection();
  /** Undefined unless a scan is running. */
  progress?: Progress;
  /** The user's ratings and play counts. They are read again at the end of each scan. */
  readonly records: LibraryRecords;
  /** Gives those numbers for each track, for the queries that name them. */
  readonly userNumbers: UserNumbers;
  private readonly events: LibraryEvents;
  /** Applies the scanner's events in order, though unpacking a collection takes a while. */
  private readonly updates = new TaskQueue();
  /** The collection as the cache file has it. A scan starts from this. */
  private packed?: Uint8Array;
  private scanner?: Scanner;
  private scanWaiters: (() => void)[] = [];
  private isFullScan = false;
  private loaded?: Promise<void>;
  private watcher?: FolderWatcher;
  private change?: { firstAtMs: number; timer: NodeJS.Timeout };
  /** What the scans have warned of. A scan that nobody asked for does not repeat it. */
  private readonly problems = new Set<string>();
  private isClosed = false;

  constructor(configured: readonly string[], events: LibraryEvents) {
    this.folders = new Folders(configured, events.warn);
    this.records = new LibraryRecords(events.warn);
    this.userNumbers = this.records.numbers;
    this.events = events;
  }

  load(): Promise<void> {
    this.loaded ??= this.folders.load().then(async () => {
      try {
        const packed = await readCache();
        if (packed) await this.adopt(packed);
      } catch (error) {
        this.events.warn(`${cachePath()} cannot be used (${causeOf(error)}); it is being rebuilt`);
      }
      this.events.changed();
    });
    return this.loaded;
  }

  /** Returns the indexes of the tracks that match a query, in library order. */
  find(query: string, collection = this.collection): Int32Array {
    return search(collection, parseQuery(query), this.userNumbers);
  }

  /** From the end of the next scan on, scans again whenever the folders change. */
  watch(options?: WatchOptions): void {
    const events = { changed: () => this.onFolderChange(), warn: this.events.warn };
    this.watcher ??= new FolderWatcher(events, options);
  }

  async addFolder(folder: string): Promise<void> {
    const stats = await stat(folder).catch((error) => {
      throw new Error(`${folder}: ${causeOf(error)}`);
    });
    if (!stats.isDirectory()) throw new Error(`${folder} is not a folder`);
    await this.load();
    await this.folders.add(folder, this.collection.length > 0);
    await this.scan();
  }

  async removeFolder(folder: string): Promise<void> {
    await this.load();
    await this.folders.remove(folder);
    await this.scan();
  }

  /** Starts a scan in place of any that is running. A full scan reads every file's tags again. */
  async scan(isFull = false): Promise<void> {
    await this.load();
    this.problems.clear();
    this.startScan(isFull || this.isFullScan, false);
  }

  /** Resolves when no scan is running. */
  async scanned(): Promise<void> {
    if (this.scanner) await new Promise<void>((resolve) => this.scanWaiters.push(resolve));
  }

  close(): void {
    this.isClosed = true;
    this.watcher?.close();
    clearTimeout(this.change?.timer);
    this.stop();
  }

  private startScan(isFull: boolean, followsChange: boolean): void {
    if (this.isClosed) return;
    void this.scanner?.close();
    clearTimeout(this.change?.timer);
    this.change = undefined;
    const handle = (task: () => unknown): void => {
      this.updates
        .run(() => (scanner === this.scanner ? task() : undefined))
        .catch((error) => this.events.warn(`cannot update the library: ${causeOf(error)}`));
    };
    const scanner = startScanner((event) => handle(() => this.onScanEvent(event)));
    const { all: folders, isDefault } = this.folders;
    scanner.call('scan', { folders, isDefault, isFull, packed: this.packed }).then(
      () => {
        handle(() => this.records.followMoves(this.collection, folders));
        handle(() => this.onScanEnd(followsChange));
      },
      (error) => handle(() => this.onScanEnd(false, causeOf(error))),
    );
    this.scanner = scanner;
    this.isFullScan = isFull;
    this.progress = { found: 0, read: 0 };
    this.events.changed();
  }

  private stop(): void {
    void this.scanner?.close();
    this.scanner = undefined;
    this.progress = undefined;
    this.isFullScan = false;
    for (const resolve of this.scanWaiters.splice(0)) resolve();
  }

  private async adopt(packed: Uint8Array): Promise<void> {
    this.collection = await unpackCollection(packed);
    this.packed = packed;
  }

  private onFolderChange(): void {
    if (this.isClosed) return;
    const { firstAtMs = performance.now(), timer } = this.change ?? {};
    clearTimeout(timer);
    const waitMs = Math.min(SETTLE.quietMs, firstAtMs + SETTLE.mostMs - performance.now());
    const start = async (): Promise<void> => {
      await this.scanned();
      if (this.change && !this.scanner) this.startScan(false, true);
    };
    this.change = { firstAtMs, timer: setTimeout(start, Math.max(0, waitMs)) };
  }

  private async onScanEvent(event: ScanEvent): Promise<void> {
    if (event.kind === 'progress') this.progress &&= event.progress;
    else if (event.kind === 'collection') await this.adopt(event.packed);
    else if (!this.problems.has(event.text)) {
      this.problems.add(event.text);
      this.events.warn(event.text);
    }
    this.events.changed();
  }

  private onScanEnd(followsChange: boolean, failure?: string): void {
    if (failure) this.events.warn(`the library's scan failed: ${failure}`);
    const hasNewFolders = this.watcher?.follow(this.folders.all, this.collection.visits);
    this.stop();
    // A file in a new folder may have been written to after it was read, and before the watch began.
    if (hasNewFolders && followsChange) this.onFolderChange();
    this.events.changed();
  }
}
