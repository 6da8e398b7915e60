import { type ChildProcess, fork } from 'node:child_process';
import { stat } from 'node:fs/promises';
import { constants, setPriority } from 'node:os';
import { causeOf } from '../system/errors.js';
import { cachePath, readCache, unpackCollection } from './cache.js';
import { Collection } from './collection.js';
import { Folders } from './folders.js';
import type { Progress, ScanNews, ScanRequest } from './scan/messages.js';

const FRESH_MS = 5 * 60_000;

interface LibraryEvents {
  /** The collection, the folders or the progress is new. */
  changed(): void;
  warn(text: string): void;
}

/** The collection, kept up to date by a process that yields to the music and to the screen. */
export class Library {
  readonly folders: Folders;
  /** Nothing until the cache has been read. */
  collection?: Collection;
  /** Nothing unless a scan is running. */
  progress?: Progress;
  private readonly events: LibraryEvents;
  private scanner?: ChildProcess;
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

  /** Loads, and looks for changes unless that was done lately. */
  async refresh(): Promise<void> {
    await this.load();
    if (!this.scanner && Date.now() - this.scannedAtMs > FRESH_MS) await this.scan();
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

  /** Starts a scan in place of any that is running. A full one trusts nothing in the cache. */
  async scan(isFull = false): Promise<void> {
    await this.load();
    if (this.isClosed) return;
    this.stop();
    const scanner = fork(new URL('./scan/main.js', import.meta.url), {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    try {
      // On Linux each thread has its own priority, so it is set before the process has made any.
      if (scanner.pid) setPriority(scanner.pid, constants.priority.PRIORITY_LOW);
    } catch {
      // It scans as well at the usual priority.
    }
    let turn = Promise.resolve();
    const inTurn = (news: ScanNews): void => {
      const failed = (error: unknown): void => this.events.warn(`the library: ${causeOf(error)}`);
      turn = turn.then(() => this.take(scanner, news)).catch(failed);
    };
    scanner.on('message', inTurn);
    scanner.on('error', (error) => inTurn({ kind: 'end', fault: causeOf(error) }));
    scanner.on('disconnect', () => inTurn({ kind: 'end', fault: 'its process ended' }));
    const { all: folders, isDefault } = this.folders;
    scanner.send({ folders, isDefault, isFull } satisfies ScanRequest);
    this.scanner = scanner;
    this.progress = { found: 0, read: 0 };
    this.events.changed();
  }

  close(): void {
    this.isClosed = true;
    this.stop();
  }

  private stop(): void {
    this.scanner?.kill();
    this.scanner?.unref();
    this.scanner?.channel?.unref();
    this.scanner = undefined;
    this.progress = undefined;
  }

  private async take(scanner: ChildProcess, news: ScanNews): Promise<void> {
    const collection = news.kind === 'collection' ? await unpackCollection(news.packed) : undefined;
    if (scanner !== this.scanner) return;
    this.collection = collection ?? this.collection;
    if (news.kind === 'progress') this.progress = news.progress;
    if (news.kind === 'problem') this.events.warn(news.text);
    if (news.kind === 'end') {
      if (news.fault) this.events.warn(`the library's scan failed: ${news.fault}`);
      this.scannedAtMs = Date.now();
      this.stop();
    }
    this.events.changed();
  }
}
