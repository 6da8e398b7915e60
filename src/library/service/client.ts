import { existsSync } from 'node:fs';
import { defer, type Observable, Subject } from 'rxjs';
import { readConfig } from '../../system/config.js';
import { causeOf } from '../../system/errors.js';
import { RpcClient } from '../../system/rpc-client.js';
import type { Entry } from '../../tags/entry.js';
import { cachePath } from '../cache-path.js';
import { type EntryBatch, unpackEntries } from '../entry-batch.js';
import { Folders, isWithin } from '../folders.js';
import type { LibraryEvent, LibraryProcess } from './main.js';
import type { LibraryMethods, LibraryStatus, Wanted } from './methods.js';

/** The audio thread takes about 2 ms to unpack and queue this many entries. */
const BATCH_ENTRIES = 5000;
/** A process that was started only to queue a folder ends after this long without a request. */
const IDLE_MS = 5000;

type Call = <Name extends keyof LibraryMethods>(
  name: Name,
  ...args: Parameters<LibraryMethods[Name]>
) => Promise<Awaited<ReturnType<LibraryMethods[Name]>>>;

/** The engine's end of a module that runs in the library's process. */
export interface ExtensionLink {
  started: Promise<void>;
  send(message: unknown): void;
  /** Resolves when the process has ended: to true if it died, and to false if it was closed. */
  lost: Promise<boolean>;
}

/**
 * The engine's end of the library. The collection lives in a process of its own, which starts at
 * the first call, and again after it has died.
 */
export class LibraryService {
  private readonly warn: (text: string) => void;
  private readonly changes$ = new Subject<LibraryStatus>();
  private process?: RpcClient<LibraryProcess, LibraryEvent>;
  private isInUse = false;
  private idleTimer?: NodeJS.Timeout;
  private isClosed = false;
  private onMessage?: (message: never) => void;

  constructor(warn: (text: string) => void) {
    this.warn = warn;
  }

  /** The status, and then each change of it. Subscribing starts the library. */
  readonly status$: Observable<LibraryStatus> = defer(() => {
    this.call('status').then(
      (status) => this.changes$.next(status),
      (error) => this.isClosed || this.warn(`the library cannot start: ${causeOf(error)}`),
    );
    return this.changes$;
  });

  get isRunning(): boolean {
    return this.process !== undefined && !this.process.hasEnded;
  }

  /** Calls a method in the library's process, which stays from then on. */
  readonly call: Call = (name, ...args) => {
    this.isInUse = true;
    return this.send(name, ...args);
  };

  /** Runs a module in the library's process (`Extension` in main.ts), which stays from then on. */
  extend(module: URL, options: unknown, onMessage: (message: never) => void): ExtensionLink {
    if (this.isClosed) throw new Error('the library is closed');
    this.isInUse = true;
    this.onMessage = onMessage;
    const server = this.process && this.isRunning ? this.process : this.start();
    return {
      started: server.call('extend', module.href, options),
      send: (message) => server.notify('tell', message),
      lost: server.ended.then(() => !this.isClosed),
    };
  }

  /** Lists the library's folders, without starting its process. */
  async folders(): Promise<string[]> {
    const folders = new Folders((await readConfig()).library.folders, this.warn);
    await folders.load();
    return folders.all;
  }

  /** Returns the queue entries of the wanted tracks in batches, or undefined if there are none. */
  async entries(wanted: Wanted): Promise<AsyncIterable<Entry[]> | undefined> {
    const { revision, indexes } = await this.call('select', wanted);
    return indexes.length > 0 ? this.batchesOf(revision, indexes, true) : undefined;
  }

  /**
   * Returns a function that gives a folder's entries from an index on, if the library knows them.
   * It starts the process only for a folder that lies in the library.
   */
  async entriesUnder(
    folder: string,
  ): Promise<((from: number) => AsyncIterable<Entry[]>) | undefined> {
    if (!this.isRunning && !existsSync(cachePath())) return undefined;
    if (!(await this.folders()).some((root) => isWithin(folder, root))) return undefined;
    const { revision, indexes } = await this.send('select', { folder });
    // Until a scan has run, tags may be out of date, so the queue is left to read them.
    const hasTags = this.isInUse;
    return indexes.length > 0
      ? (from) => this.batchesOf(revision, indexes.slice(from), hasTags)
      : undefined;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.process?.close();
  }

  private readonly send: Call = async (name, ...args): Promise<never> => {
    if (this.isClosed) throw new Error('the library is closed');
    const server = this.process && this.isRunning ? this.process : this.start();
    clearTimeout(this.idleTimer);
    try {
      return (await server.call('call', name, args)) as never;
    } finally {
      clearTimeout(this.idleTimer);
      const closeIfUnused = (): unknown => this.isInUse || server.close();
      if (!this.isInUse) this.idleTimer = setTimeout(closeIfUnused, IDLE_MS).unref();
    }
  };

  private start(): RpcClient<LibraryProcess, LibraryEvent> {
    this.process = RpcClient.inProcess(new URL('./main.js', import.meta.url), {
      onEvent: (event) => {
        if ('status' in event) this.changes$.next(event.status);
        else if ('warning' in event) this.warn(event.warning);
        else this.onMessage?.(event.message as never);
      },
    });
    void this.process.ended.then((reason) => {
      if (this.isInUse && !this.isClosed)
        this.warn(`the library stopped (${causeOf(reason)}); it starts again when next used`);
    });
    return this.process;
  }

  private async *batchesOf(
    revision: string,
    indexes: Int32Array,
    hasTags: boolean,
  ): AsyncIterable<Entry[]> {
    const fetch = (from: number): Promise<EntryBatch> => {
      const batch = this.send(
        'entries',
        revision,
        indexes.slice(from, from + BATCH_ENTRIES),
        hasTags,
      );
      batch.catch(() => {});
      return batch;
    };
    // The library prepares each batch while the one before it is queued.
    for (let from = 0, next = fetch(0); from < indexes.length; from += BATCH_ENTRIES) {
      const batch = await next;
      if (from + BATCH_ENTRIES < indexes.length) next = fetch(from + BATCH_ENTRIES);
      yield unpackEntries(batch);
    }
  }
}
