import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { BehaviorSubject, Observable, Subject } from 'rxjs';
import { type ExpandOptions, expandInputs } from '../playlist/inputs.js';
import { inRange, oneOf } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import { fold } from '../system/fold.js';
import type { Reporter } from '../system/report.js';
import { TaskQueue } from '../system/task-queue.js';
import type { Entry } from '../tags/entry.js';
import type { PlayQueue } from './api.js';
import { describeItem, type QueueEntry } from './item-tags.js';
import { type Item, type Queue, REPEAT_MODES, type Repeat } from './queue.js';
import { expandWithRecords, type FolderRecords } from './recorded-folders.js';
import { TagLoader } from './tag-loader.js';

/** How long a shuffled start waits for more of the list, so that any track can come first. */
const SHUFFLE_WAIT_MS = 500;

const SEARCH_BATCH = 500;
/** More paths than this are expanded together, which reads each of their folders only once. */
const MOST_SEPARATE_PATHS = 20;

/** A path or URL to be expanded, or one entry or batches of entries that are queued as they are. */
export type Input = string | Entry | AsyncIterable<Entry[]>;

interface OrderSettings {
  shuffle: boolean;
  repeat: Repeat;
}

/** The part of the player's settings store that the queue writes to. */
interface OrderStore {
  set(changes: Partial<OrderSettings>): void;
}

const isBatches = (input: Input): input is AsyncIterable<Entry[]> =>
  typeof input === 'object' && Symbol.asyncIterator in input;

async function* entriesOf(
  inputs: readonly Input[],
  options: ExpandOptions,
  recordsOf?: FolderRecords,
): AsyncIterable<Entry[]> {
  for (let from = 0, to = 0; from < inputs.length; from = to) {
    while (to < inputs.length && typeof inputs[to] === typeof inputs[from]) to++;
    const run = inputs.slice(from, to);
    if (typeof run[0] === 'string' && recordsOf && run.length <= MOST_SEPARATE_PATHS)
      for (const path of run as string[]) yield* expandWithRecords(path, options, recordsOf);
    else if (typeof run[0] === 'string') yield* expandInputs(run as string[], options);
    else if (!run.some(isBatches)) yield run as Entry[];
    else for (const input of run) yield* isBatches(input) ? input : [[input as Entry]];
  }
}

/** Edits the queue for the user: expands inputs, finds tracks by id, and publishes each change. */
export class QueueEditor implements PlayQueue {
  readonly changes$: Observable<number>;
  private readonly revision$ = new BehaviorSubject(0);
  /** Emits after each edit. Unlike `changes$`, it does not start the reading of tags. */
  readonly edits$ = new Subject<void>();
  /** Set by a player that has a library, so that large folders are queued from its records. */
  folderRecords?: FolderRecords;
  private readonly queue: Queue;
  private readonly settings: OrderStore;
  private readonly reporter: Reporter;
  private readonly onEdit: () => void;
  private readonly tags: TagLoader;
  /** The playlist files that were read since the queue was last emptied. */
  private readonly lists = new Set<string>();
  private loads = { count: 0, tasks: new TaskQueue(), abort: new AbortController() };

  constructor(queue: Queue, settings: OrderStore, reporter: Reporter, onEdit: () => void) {
    this.settings = settings;
    this.queue = queue;
    this.reporter = reporter;
    this.onEdit = onEdit;
    this.tags = new TagLoader(
      queue,
      // Reading tags would compete for the disk with inputs that are still being added.
      () => this.revision$.observed && !this.isLoading,
      () => this.notifyChange(),
    );
    this.changes$ = new Observable((subscriber) => {
      subscriber.add(this.revision$.subscribe(subscriber));
      this.tags.request();
    });
  }

  get length(): number {
    return this.queue.items.length;
  }

  /** Whether inputs are still being added. */
  get isLoading(): boolean {
    return this.loads.count > 0;
  }

  get shuffle(): boolean {
    return this.queue.isShuffled;
  }

  get repeat(): Repeat {
    return this.queue.repeat;
  }

  list(from = 0, count = this.length): QueueEntry[] {
    const items = this.queue.items.slice(from, from + count);
    this.tags.request(items);
    return items.map(describeItem);
  }

  add(inputs: readonly Input[]): Promise<void> {
    return this.load(inputs, (entries) => this.queue.add(entries));
  }

  /** Inserts inputs after the current track, and calls `onFirst` with the first new track's id. */
  addNext(inputs: readonly Input[], onFirst?: (id: number) => void): Promise<void> {
    let last: Item | undefined;
    return this.load(inputs, (entries) => {
      const previous = last ?? this.queue.current?.item ?? (onFirst && this.queue.items.at(-1));
      const added = this.queue.addAfter(entries, previous);
      if (!last && added.length > 0) onFirst?.(added[0].id);
      last = added.at(-1) ?? last;
    });
  }

  /** Replaces the queue's tracks. Unlike `clear` and then `add`, this does not stop the player. */
  replace(inputs: readonly Input[]): Promise<void> {
    this.empty();
    this.queue.setCurrent(undefined);
    const loaded = this.add(inputs);
    this.edited();
    return loaded;
  }

  /** Fills an empty queue from its saved form. */
  restore(...saved: Parameters<Queue['restore']>): void {
    this.queue.restore(...saved);
    this.edited();
  }

  /**
   * Returns the index of the first track that contains every word of `text`. The search starts at
   * `from` and wraps around.
   */
  async find(text: string, from: number, isBackwards: boolean): Promise<number | undefined> {
    const words = fold(text).split(/\s+/);
    const { items } = this.queue;
    const { length } = items;
    for (let step = 0; step < length; step++) {
      if (step % SEARCH_BATCH === SEARCH_BATCH - 1) await yieldToEventLoop();
      const index = (from + (isBackwards ? length - step : step)) % length;
      const { path, title = '', artist = '', album = '' } = describeItem(items[index]);
      const folded = fold(`${title} ${artist} ${album} ${path}`);
      if (words.every((word) => folded.includes(word))) return index;
    }
    return undefined;
  }

  /** Writes the queue as a playlist, and resolves to `path`. */
  async save(path: string, force: boolean): Promise<string> {
    const { writePlaylist } = await import('../playlist/write.js');
    await this.loaded();
    await writePlaylist(
      path,
      this.queue.items.map(({ entry }) => entry),
      { force },
    );
    return path;
  }

  /** Lists the queued tracks and the playlists that they came from, once all have been added. */
  async files(): Promise<string[]> {
    await this.loaded();
    return [...this.lists, ...this.queue.items.map(({ entry }) => entry.path)];
  }

  remove(ids: readonly number[]): void {
    this.queue.remove(this.itemsOf(ids));
    this.edited();
  }

  move(ids: readonly number[], index: number): void {
    this.queue.move(this.itemsOf(ids), Math.floor(inRange('the index', index, 0, this.length)));
    this.edited();
  }

  clear(): void {
    this.empty();
    this.edited();
  }

  setShuffle(isOn: boolean): void {
    this.settings.set({ shuffle: Boolean(isOn) });
  }

  setRepeat(mode: Repeat): void {
    this.settings.set({ repeat: oneOf('repeat', mode, REPEAT_MODES) });
  }

  /** Reorders playback to match the settings. The player calls this when they change. */
  applyOrder({ shuffle, repeat }: OrderSettings): void {
    if (shuffle === this.shuffle && repeat === this.repeat) return;
    this.queue.setShuffled(shuffle);
    this.queue.repeat = repeat;
    this.edited();
  }

  /** Returns the items with these ids. Throws when an id is not in the queue. */
  itemsOf(ids: readonly number[]): Set<Item> {
    const wanted = new Set(ids);
    const items = new Set(this.queue.items.filter(({ id }) => wanted.delete(id)));
    if (wanted.size > 0)
      throw new UsageError(`the queue has no track with the id ${[...wanted][0]}`);
    return items;
  }

  /** Makes `changes$` emit. Call it after changing an item's tags. */
  notifyChange(): void {
    this.revision$.next(this.revision$.value + 1);
  }

  /** Cancels all loading, and completes `changes$`. */
  close(): void {
    this.loads.abort.abort();
    this.revision$.complete();
    this.tags.request([]);
  }

  private async loaded(): Promise<void> {
    while (this.isLoading) await this.loads.tasks.settled();
  }

  private empty(): void {
    this.lists.clear();
    this.loads.abort.abort();
    this.loads = { count: 0, tasks: new TaskQueue(), abort: new AbortController() };
    this.queue.remove(new Set(this.queue.items));
  }

  private edited(): void {
    this.onEdit();
    this.edits$.next();
    this.tags.request();
    this.notifyChange();
  }

  /** Expands inputs after all earlier loads, so that they are queued in the order given. */
  private load(inputs: readonly Input[], place: (entries: Entry[]) => void): Promise<void> {
    const { loads } = this;
    loads.count++;
    return loads.tasks.run(() =>
      this.expand(inputs, place, loads.abort.signal)
        .catch((error) => {
          if (!loads.abort.signal.aborted) throw error;
        })
        .finally(() => {
          loads.count--;
          this.onEdit();
          this.tags.request();
        }),
    );
  }

  private async expand(
    inputs: readonly Input[],
    place: (entries: Entry[]) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const onProblem = (subject: string, message: string): void =>
      this.reporter.fault({ kind: 'input', subject, message });
    const onList = (path: string): void => void this.lists.add(path);
    const gathered: Entry[][] = [];
    let isGathering = this.queue.isShuffled && !this.queue.current;
    const flush = (): void => {
      isGathering = false;
      if (signal.aborted || gathered.length === 0) return;
      for (const entries of gathered.splice(0)) place(entries);
      this.edited();
    };
    const timer = setTimeout(flush, SHUFFLE_WAIT_MS);
    try {
      for await (const entries of entriesOf(
        inputs,
        { onProblem, onList, signal },
        this.folderRecords,
      )) {
        signal.throwIfAborted();
        gathered.push(entries);
        if (!isGathering) flush();
      }
    } finally {
      clearTimeout(timer);
      flush();
    }
  }
}
