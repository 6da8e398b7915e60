import { BehaviorSubject, Observable, Subject } from 'rxjs';
import { inRange, oneOf } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { Entry } from '../tags/entry.js';
import { albumsOf, foldersOf } from './albums.js';
import type { PlayQueue } from './api.js';
import { type EditName, type PlaceOwner, QueueHistory, type Step } from './history.js';
import { type Input, loadInputs } from './input-loader.js';
import { describeItem, type QueueEntry } from './item-tags.js';
import { type Load, PendingLoads } from './pending-loads.js';
import { type Item, type Queue, REPEAT_MODES, type Repeat } from './queue.js';
import type { FolderRecords } from './recorded-folders.js';
import { TagLoader } from './tag-loader.js';

export type { Input };

/** Where new tracks go: at the end, next, next and playing now, or in place of all and playing. */
export type QueueMode = 'add' | 'next' | 'play' | 'open';

/** The options of `enqueue`. */
export interface EnqueueOptions {
  startSeconds?: number;
  /** The inputs are more of the last ones: they go after those, and are undone with them. */
  continues?: boolean;
  /** Runs once the inputs are known to be playable. If it rejects, the queue is unchanged. */
  onAccepted?(): Promise<void>;
  /** Called when the first tracks are in the queue. */
  onFirst?(): void;
}

/** What the queue needs from the player. */
export interface Transport extends PlaceOwner {
  play(start: { id?: number; startSeconds?: number; opens: boolean }): void;
  /** Rejects, with the reason, if the entry cannot be played. */
  check(entry: Entry, signal: AbortSignal): Promise<void>;
}

interface OrderSettings {
  shuffle: boolean;
  shuffleAlbums: boolean;
  repeat: Repeat;
}

/** The part of the player's settings store that the queue writes to. */
interface OrderStore {
  set(changes: Partial<OrderSettings>): void;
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
  private readonly transport: Transport;
  private readonly tags: TagLoader;
  private readonly history: QueueHistory;
  /** The playlist files that have been read. Undo can bring back the tracks of any of them. */
  private readonly lists = new Set<string>();
  private readonly loads = new PendingLoads();
  private sorting: AbortController | undefined;
  /** The latest insertion, which `continues` adds to. */
  private inserted: { step?: Step; last?: Item; isUpNext: boolean } = { isUpNext: false };

  constructor(queue: Queue, settings: OrderStore, reporter: Reporter, transport: Transport) {
    this.settings = settings;
    this.queue = queue;
    this.reporter = reporter;
    this.transport = transport;
    this.history = new QueueHistory(queue, { ...transport, onEdit: () => this.edited() });
    this.tags = new TagLoader(
      queue,
      // Reading tags would compete for the disk with inputs that are still being added.
      () => (this.revision$.observed || queue.byAlbum) && !this.isLoading,
      (isDone) => this.onTags(isDone),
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
    return this.loads.size > 0;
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

  add(inputs: string | readonly Input[]): Promise<void> {
    return this.load('add', typeof inputs === 'string' ? [inputs] : inputs);
  }

  addNext(inputs: string | readonly Input[]): Promise<void> {
    return this.load('next', typeof inputs === 'string' ? [inputs] : inputs);
  }

  /** Empties the queue and adds inputs, playable or not. This does not stop the player. */
  replace(inputs: readonly Input[]): Promise<void> {
    this.cancel();
    const loaded = this.add(inputs);
    this.replaceWith([]);
    return loaded;
  }

  /**
   * Queues inputs for a command. Until one of their tracks proves playable, the queue and the music
   * are left as they are. If none does, this rejects.
   */
  async enqueue(
    mode: QueueMode,
    inputs: readonly Input[],
    options: EnqueueOptions = {},
  ): Promise<void> {
    if (inputs.length > 0) await this.load(mode, inputs, options, !options.continues);
  }

  /** Fills an empty queue from its saved form. */
  restore(...saved: Parameters<Queue['restore']>): void {
    this.queue.restore(...saved);
    this.edited();
  }

  /** Writes the queue as a playlist, and resolves to `path`. */
  async save(path: string, force: boolean): Promise<string> {
    const { writePlaylist } = await import('../playlist/write.js');
    await this.loads.settled();
    await writePlaylist(
      path,
      this.queue.items.map(({ entry }) => entry),
      { force },
    );
    return path;
  }

  /** Resolves when no more inputs are being added. */
  async loaded(): Promise<void> {
    await this.loads.settled();
  }

  /** Lists the queued tracks and the playlists that they came from, once all have been added. */
  async files(): Promise<string[]> {
    await this.loads.settled();
    return [...this.lists, ...this.queue.items.map(({ entry }) => entry.path)];
  }

  remove(ids: readonly number[]): void {
    const items = this.itemsOf(ids);
    this.history.record('remove', items, () => this.queue.remove(items));
  }

  move(ids: readonly number[], index: number): void {
    const items = this.itemsOf(ids);
    const to = Math.floor(inRange('the index', index, 0, this.length));
    this.history.record('move', new Set(), () => this.queue.move(items, to));
  }

  /** Moves tracks so that they play next, after any that were asked for earlier. */
  moveNext(ids: readonly number[]): void {
    const { queue } = this;
    const items = this.itemsOf(ids);
    if (queue.current) items.delete(queue.current.item);
    this.history.record('move', items, () => queue.moveAfter(items, queue.lastUpNext(items)));
    for (const item of items) item.isUpNext = true;
  }

  /** Puts `items` in place of as many items from index `from` on. */
  rearrange(from: number, items: readonly Item[]): void {
    this.history.record('move', new Set(), () => this.queue.splice(from, items.length, items));
  }

  /** Gives tracks a priority, which decides what plays first in a shuffle. 0 is none. */
  prioritize(ids: readonly number[], priority: number): void {
    for (const item of this.itemsOf(ids)) item.priority = priority || undefined;
    this.queue.applyPriorities();
    this.edited();
  }

  /** Sorts the queue by tags. Tracks that are added while it reads them stay at the end. */
  async sort(fields: readonly string[], isReversed: boolean): Promise<void> {
    const { queue } = this;
    this.sorting?.abort();
    const sorting = new AbortController();
    this.sorting = sorting;
    try {
      const [{ sortedItems }] = await Promise.all([import('./sort.js'), this.loads.settled()]);
      const sorted = await sortedItems([...queue.items], fields, isReversed, sorting.signal);
      const items = [...new Set([...sorted.filter((item) => queue.has(item)), ...queue.items])];
      this.history.record('sort', new Set(), () => queue.splice(0, items.length, items));
    } catch (error) {
      if (!sorting.signal.aborted) throw error;
    } finally {
      if (this.sorting === sorting) this.sorting = undefined;
    }
  }

  clear(): void {
    this.cancel();
    const items = new Set(this.queue.items);
    if (!this.history.record('clear', items, () => this.queue.remove(items))) this.edited();
  }

  /** Takes back the last edit, and returns its name. One that is still under way is cancelled. */
  undo(): EditName {
    const { sorting } = this;
    this.sorting = undefined;
    sorting?.abort();
    if (sorting) return 'sort';
    const load = this.loads.latest;
    if (load && (!load.step || load.step === this.history.latest)) this.loads.cancel(load);
    return load && !load.step ? 'add' : this.history.travel('undo');
  }

  /** Makes the last undone edit again, and returns its name. */
  redo(): EditName {
    return this.history.travel('redo');
  }

  setShuffle(isOn: boolean): void {
    this.settings.set({ shuffle: Boolean(isOn), shuffleAlbums: false });
  }

  setRepeat(mode: Repeat): void {
    this.settings.set({ repeat: oneOf('repeat', mode, REPEAT_MODES) });
  }

  /** Reorders playback to match the settings. The player calls this when they change. */
  applyOrder({ shuffle, shuffleAlbums, repeat }: OrderSettings): void {
    const { queue } = this;
    const { revision } = queue;
    queue.setShuffled(shuffle, shuffleAlbums);
    if (queue.revision === revision && repeat === queue.repeat) return;
    queue.repeat = repeat;
    queue.applyPriorities();
    this.edited();
  }

  /** Returns the id of the track in a row, counted from 1. Throws when there is no such row. */
  idAt(row: number): number {
    const item = this.queue.items[row - 1];
    if (!item) throw new UsageError(`the queue has no row ${row}; it has ${this.length}`);
    return item.id;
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
    this.cancel();
    this.revision$.complete();
    this.tags.close();
  }

  /** Cancels any sort, and the loads that came before `kept`, or all of them. */
  private cancel(kept?: Load): void {
    this.sorting?.abort();
    this.sorting = undefined;
    this.loads.cancelBefore(kept);
  }

  private edited(): void {
    this.transport.onEdit();
    this.edits$.next();
    this.tags.request();
    this.notifyChange();
  }

  private onTags(isDone: boolean): void {
    const { byAlbum, items } = this.queue;
    if (isDone && byAlbum && albumsOf(items).length > foldersOf(items).length) {
      this.queue.shuffleAlbums();
      this.transport.onEdit();
      this.edits$.next();
    }
    this.notifyChange();
  }

  private replaceWith(entries: readonly Entry[]): Step | undefined {
    const { queue } = this;
    const items = new Set(queue.items);
    return this.history.record('replace', items, () => {
      queue.remove(items);
      queue.setCurrent(undefined);
      queue.add(entries);
    });
  }

  /** Places the first entries of a load, and starts them if the mode says so. */
  private placeFirst(mode: QueueMode, entries: Entry[], { startSeconds }: EnqueueOptions): void {
    const { queue, transport } = this;
    const place = transport.place();
    if (mode === 'open') {
      this.inserted = { step: this.replaceWith(entries), isUpNext: false };
      transport.play({ startSeconds, opens: true });
      return;
    }
    const last = mode === 'play' ? (queue.current?.item ?? queue.items.at(-1)) : queue.lastUpNext();
    this.inserted = { last, isUpNext: mode === 'next' };
    const [first] = this.placeMore(mode, entries);
    if (mode === 'add') queue.shuffleAlbums();
    if (mode !== 'play') return;
    Object.assign(this.inserted.step ?? {}, { place, successor: first });
    transport.play({ id: first.id, opens: true });
  }

  private placeMore(mode: QueueMode, entries: Entry[]): Item[] {
    const { queue, inserted } = this;
    const isAtEnd = mode === 'add' || mode === 'open';
    const added = isAtEnd ? queue.add(entries) : queue.addAfter(entries, inserted.last);
    if (inserted.isUpNext && !isAtEnd) for (const item of added) item.isUpNext = true;
    inserted.last = added.at(-1);
    inserted.step = this.history.recordAdded(added, inserted.step);
    return added;
  }

  private load(
    mode: QueueMode,
    inputs: readonly Input[],
    options: EnqueueOptions = {},
    isChecked = false,
  ): Promise<void> {
    const { queue } = this;
    const run = async (load: Load): Promise<void> => {
      let batches = options.continues ? 1 : 0;
      await loadInputs(inputs, {
        signal: load.abort.signal,
        reporter: this.reporter,
        records: this.folderRecords,
        check: isChecked ? this.transport.check : undefined,
        onAccepted: options.onAccepted,
        gathers: queue.isShuffled && (mode === 'open' || !queue.current),
        onList: (path) => void this.lists.add(path),
        place: (entries) => {
          if (mode === 'open') this.cancel(load);
          if (batches++ > 0) this.placeMore(mode, entries);
          else this.placeFirst(mode, entries, options);
          load.step = this.inserted.step;
          this.edited();
          if (batches === 1) options.onFirst?.();
        },
      });
      if (batches < 2 || !queue.byAlbum || mode === 'next' || mode === 'play') return;
      queue.shuffleAlbums();
      this.edited();
    };
    // A new list does not wait for the loads that it is about to cancel.
    return this.loads.start(run, { waits: mode !== 'open' }).finally(() => {
      this.transport.onEdit();
      this.tags.request();
    });
  }
}
