import { stat } from 'node:fs/promises';
import { constants, setPriority } from 'node:os';
import { causeOf } from '../system/errors.js';
import { RpcClient } from '../system/rpc-client.js';
import { TaskQueue } from '../system/task-queue.js';
import { cachePath, readCache, unpackCollection } from './cache.js';
import { Collection } from './collection.js';
import { Folders } from './folders.js';
import type { ScannerProcess } from './scan/main.js';
import type { Progress, ScanEvent } from './scan/messages.js';

const RESCAN_AFTER_MS = 5 * 60_000;

type Scanner = RpcClient<ScannerProcess, ScanEvent>;

interface LibraryEvents {
  /** Called when the collection, the folders or the progress has changed. */
  changed(): void;
  warn(text: string): void;
}

/** The music collection, kept up to date by a scanner process that runs at the lowest priority. */
export class Library {
  readonly folders: Folders;
  /** Undefined until the cache has been read. */
  collection?: Collection;
  /** Undefined unless a scan is running. */
  progress?: Progress;
  private readonly events: LibraryEvents;
  /** Applies the scanner's events in order, though unpacking a collection takes a while. */
  private readonly updates = new TaskQueue();
  private scanner?: Scanner;
  private loaded?: Promise<void>;
  private scannedAtMs = -Infinity;
  private isClosed = false;

  constructor(configured: readonly string[], events: LibraryEvents) {
    this.folders = new Folders(configured, events.warn);
    this.events = events;
  }

  load(): Promise<void> {
    this.loaded ??= this.folders.load().then(async () => {
      this.collection = await readCache().catch((error) => {
        this.events.warn(`${cachePath()} cannot be used (${causeOf(error)}); it is being rebuilt`);
        return new Collection();
      });
      this.events.changed();
    });
    return this.loaded;
  }

  /** Loads the cache, and starts a scan unless one is running or has just ended. */
  async refresh(): Promise<void> {
    await this.load();
    if (!this.scanner && Date.now() - this.scannedAtMs > RESCAN_AFTER_MS) await this.scan();
  }

  async addFolder(folder: string): Promise<void> {
    const stats = await stat(folder).catch((error) => {
      throw new Error(`${folder}: ${causeOf(error)}`);
    });
    if (!stats.isDirectory()) throw new Error(`${folder} is not a folder`);
    await this.load();
    await this.folders.add(folder, Boolean(this.collection?.length));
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
    if (this.isClosed) return;
    this.stop();
    const handle = (task: () => unknown): void => {
      this.updates
        .run(() => (scanner === this.scanner ? task() : undefined))
        .catch((error) => this.events.warn(`cannot update the library: ${causeOf(error)}`));
    };
    const scanner: Scanner = RpcClient.inProcess(new URL('./scan/main.js', import.meta.url), {
      onEvent: (event) => handle(() => this.onScanEvent(scanner, event)),
    });
    try {
      // On Linux each thread has its own priority, so set it before the process starts more
      // threads.
      if (scanner.pid) setPriority(scanner.pid, constants.priority.PRIORITY_LOW);
    } catch {
      // The scan also works at normal priority.
    }
    const { all: folders, isDefault } = this.folders;
    scanner.call('scan', { folders, isDefault, isFull }).then(
      () => handle(() => this.onScanEnd()),
      (error) => handle(() => this.onScanEnd(causeOf(error))),
    );
    this.scanner = scanner;
    this.progress = { found: 0, read: 0 };
    this.events.changed();
  }

  close(): void {
    this.isClosed = true;
    this.stop();
  }

  private stop(): void {
    void this.scanner?.close();
    this.scanner = undefined;
    this.progress = undefined;
  }

  private async onScanEvent(scanner: Scanner, event: ScanEvent): Promise<void> {
    if (event.kind === 'progress') this.progress = event.progress;
    else if (event.kind === 'problem') this.events.warn(event.text);
    else {
      const collection = await unpackCollection(event.packed);
      if (scanner !== this.scanner) return;
      this.collection = collection;
    }
    this.events.changed();
  }

  private onScanEnd(failure?: string): void {
    if (failure) this.events.warn(`the library's scan failed: ${failure}`);
    this.scannedAtMs = Date.now();
    this.stop();
    this.events.changed();
  }
}
