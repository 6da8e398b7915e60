import type { Entry, Tags } from '../tags/entry.js';
import { albumOf, albumsOf } from './albums.js';
import {
  albumRound,
  insertAtRandom,
  inserted,
  type Random,
  type Turns,
  trackRound,
  turnsIn,
  withAlbumChosen,
  withAlbumsShuffled,
  withTurns,
  withUrgentFirst,
} from './shuffle.js';

/** The repeat modes, in the order in which the `repeat` command cycles through them. */
export const REPEAT_MODES = ['off', 'one', 'all'] as const;
/** What is repeated: nothing, the current track, or the whole queue. */
export type Repeat = (typeof REPEAT_MODES)[number];

/** One track in the queue. The same file queued twice is two items. */
export interface Item {
  readonly id: number;
  readonly entry: Entry;
  tags?: Tags;
  /** The error from the last attempt to play this item. */
  fault?: string;
  /** Whether the last attempt to play this item gave no audio at all. */
  wasSkipped?: boolean;
  /** Whether the user asked for this item to play next, and it has not played since. */
  isUpNext?: boolean;
  /** In a shuffle, items with a higher priority play first. It ends when the item plays. */
  priority?: number;
}

/** A position in the play order. Each pass through a repeating queue is a round. */
export interface Cursor {
  readonly item: Item;
  readonly round: number;
  /** The item's index in that round's order. It is only a hint, since edits move items. */
  readonly index: number;
}

/** The list of tracks, and the order in which they play under shuffle and repeat. */
export class Queue {
  items: Item[] = [];
  /** The item being heard, or the last one that was. */
  current: Cursor | undefined;
  /** The latest item to enter the signal path. It runs ahead of `current` by the output's delay. */
  begun: Cursor | undefined;
  repeat: Repeat = 'off';
  isShuffled = false;
  /** Whether the shuffle keeps albums whole. It is false unless `isShuffled`. */
  byAlbum = false;
  /** Counts changes to the items and their order. */
  revision = 0;
  private lastId = 0;
  /** The order of each round near the current one, while shuffled. */
  private readonly orders = new Map<number, Item[]>();
  /** Maps each removed item to the item that came after it. */
  private readonly successors = new WeakMap<Item, Item | undefined>();
  private readonly random: Random;

  constructor(random: Random = Math.random) {
    this.random = random;
  }

  /** The index of the current item in `items`. */
  get currentIndex(): number | undefined {
    const index = this.current ? this.items.indexOf(this.current.item) : -1;
    return index < 0 ? undefined : index;
  }

  /** A copy of the current round's order, while shuffled. */
  get shuffledOrder(): Item[] | undefined {
    return this.isShuffled ? [...this.orderOf(this.current?.round ?? 0)] : undefined;
  }

  /** Fills an empty queue as it was saved. `order` and `current` are indexes of `entries`. */
  restore(entries: readonly Entry[], order: readonly number[] | undefined, current: number): void {
    const items = this.insertEntries(entries, 0);
    const item = items[current];
    this.orders.clear();
    if (this.isShuffled && order)
      this.orders.set(
        0,
        order.map((index) => items[index]),
      );
    if (item) this.setCurrent(order ? { item, round: 0, index: 0 } : this.choose(item));
  }

  /** Whether `item` is still in the queue. */
  has(item: Item): boolean {
    return !this.successors.has(item);
  }

  /**
   * Appends entries. While shuffled, they play at random among this round's unplayed items. In a
   * shuffle by album they come last, until `shuffleAlbums` is called.
   */
  add(entries: readonly Entry[]): Item[] {
    const added = this.insertEntries(entries, this.items.length);
    this.addToOrders(added, this.current?.round ?? 0);
    return added;
  }

  /** Returns the item after which "play next" inserts: the last one so asked for, or the current. */
  lastUpNext(ignored?: ReadonlySet<Item>): Item | undefined {
    const order = this.orderOf(this.current?.round ?? 0);
    let index = this.current ? this.indexOf(this.current) : -1;
    let last = this.current?.item;
    for (let item = order[++index]; item?.isUpNext || ignored?.has(item); item = order[++index])
      if (!ignored?.has(item)) last = item;
    return last;
  }

  /** Inserts entries so that they play right after `previous`, whether shuffled or not. */
  addAfter(entries: readonly Entry[], previous: Item | undefined): Item[] {
    const isThere = !previous || this.has(previous);
    if (!isThere) return this.add(entries);
    const added = this.insertEntries(entries, previous ? this.items.indexOf(previous) + 1 : 0);
    for (const [round, order] of this.orders) {
      this.orders.set(round, inserted(order, previous ? order.indexOf(previous) + 1 : 0, added));
    }
    return added;
  }

  /** Removes items. A cursor on a removed item can still step forwards and backwards. */
  remove(removed: ReadonlySet<Item>): void {
    this.revision++;
    let successor: Item | undefined;
    for (const item of this.orderOf(this.current?.round ?? 0).toReversed()) {
      if (removed.has(item)) this.successors.set(item, successor);
      else successor = item;
    }
    for (const item of removed) if (this.has(item)) this.successors.set(item, undefined);
    const stays = (item: Item): boolean => !removed.has(item);
    this.items = this.items.filter(stays);
    for (const [round, order] of this.orders) this.orders.set(round, order.filter(stays));
  }

  /** Moves items, in their order, so that the first of them is at `index`. */
  move(moved: ReadonlySet<Item>, index: number): void {
    this.revision++;
    const others = this.items.filter((item) => !moved.has(item));
    this.items = inserted(
      others,
      index,
      this.items.filter((item) => moved.has(item)),
    );
  }

  /** Moves items so that they play right after `previous`, whether shuffled or not. */
  moveAfter(moved: ReadonlySet<Item>, previous: Item | undefined): void {
    this.revision++;
    const items = this.items.filter((item) => moved.has(item));
    const rearranged = (list: Item[]): Item[] => {
      const others = list.filter((item) => !moved.has(item));
      return inserted(others, previous ? others.indexOf(previous) + 1 : 0, items);
    };
    const round = this.current?.round ?? 0;
    if (this.isShuffled) this.orders.set(round, rearranged(this.orderOf(round)));
    this.items = rearranged(this.items);
  }

  /** Returns where `items` are in the shuffled order, or undefined if none is in one. */
  turnsOf(items: ReadonlySet<Item>): Turns | undefined {
    if (!this.isShuffled || items.size === 0) return undefined;
    return turnsIn(this.orderOf(this.current?.round ?? 0), items, this.byAlbum);
  }

  /**
   * Puts `items` in place of `count` items from index `from`. Removed items come back with their
   * ids, and take their `turns` in the shuffled order again.
   */
  splice(from: number, count: number, items: readonly Item[], turns?: Turns): void {
    const round = this.current?.round ?? 0;
    const leaving = new Set(this.items.slice(from, from + count));
    for (const item of items) leaving.delete(item);
    this.remove(leaving);
    const returning = items.filter((item) => !this.has(item));
    for (const item of returning) this.successors.delete(item);
    this.items = this.items
      .slice(0, from)
      .concat(items, this.items.slice(from + count - leaving.size));
    if (!this.isShuffled) return;
    for (const earlier of this.orders.keys()) if (earlier < round) this.orders.delete(earlier);
    const kept = turns?.byAlbum === this.byAlbum ? turns : undefined;
    const placed = new Set(kept?.items);
    const others = this.orderOf(round).filter((item) => !placed.has(item));
    const order = withTurns(others, kept, (item) => this.has(item));
    this.orders.set(round, order);
    this.addToOrders(
      returning.filter((item) => placed.has(item)),
      round + 1,
    );
    const unplaced = returning.filter((item) => !placed.has(item));
    this.addToOrders(unplaced, round);
    if (unplaced.length > 0) this.shuffleAlbums();
  }

  /** Turns shuffle on or off. A new shuffled order starts with the current item, or its album. */
  setShuffled(isShuffled: boolean, byAlbum = false): void {
    if (isShuffled === this.isShuffled && (isShuffled && byAlbum) === this.byAlbum) return;
    this.isShuffled = isShuffled;
    this.byAlbum = isShuffled && byAlbum;
    this.revision++;
    this.orders.clear();
    const { current } = this;
    if (!isShuffled || !current || this.successors.has(current.item)) return;
    const first = (this.byAlbum && albumOf(current.item, this.items)) || [current.item];
    const split = first.indexOf(current.item) + 1;
    const upNext = this.items.filter((item) => item.isUpNext && !first.includes(item));
    const opening = new Set(inserted(first, split, upNext));
    const others = this.orderOf(current.round).filter((item) => !opening.has(item));
    this.orders.set(current.round, [...opening, ...others]);
  }

  /**
   * In a shuffle by album, puts the albums that have not begun in a new random order. Call it when
   * tracks were added, or tags have shown where albums part.
   */
  shuffleAlbums(): void {
    if (!this.byAlbum) return;
    this.revision++;
    const albums = albumsOf(this.items);
    for (const [round, order] of this.orders) {
      if (round < (this.current?.round ?? round)) continue;
      const fixed = new Set(order.slice(0, this.fixedCount(round)));
      const playing = this.current?.round === round ? this.current.item : undefined;
      this.orders.set(round, withAlbumsShuffled(albums, fixed, playing, this.random));
    }
  }

  /** In a shuffle, brings the items that have a priority forward, even those that have played. */
  applyPriorities(): void {
    if (!this.isShuffled) return;
    const round = this.current?.round ?? 0;
    const order = this.orderOf(round);
    const isUrgent = (item: Item): boolean =>
      Boolean(item.priority) && item !== this.current?.item && item !== this.begun?.item;
    if (!order.some(isUrgent)) return;
    this.revision++;
    this.orders.set(round, withUrgentFirst(order, this.fixedCount(round), isUrgent));
  }

  /** Sets the current item, and forgets the shuffled orders from before the previous round. */
  setCurrent(cursor: Cursor | undefined): void {
    this.current = cursor;
    if (!cursor) this.begun = undefined;
    else if (cursor.item.isUpNext) cursor.item.isUpNext = false;
    if (cursor?.item.priority) cursor.item.priority = undefined;
    for (const round of this.orders.keys()) {
      if (!cursor || round < cursor.round - 1) this.orders.delete(round);
    }
  }

  /** Returns the start of the current round. */
  first(): Cursor | undefined {
    return this.at(this.current?.round ?? 0, 0);
  }

  /**
   * Returns a cursor for jumping to `item`. While shuffled, the unplayed items stay ahead of it.
   */
  choose(item: Item): Cursor {
    // The track that is left must not keep its turn while the chosen one is being opened.
    this.begun = undefined;
    const { current } = this;
    const round = current?.round ?? 0;
    const order = this.orderOf(round);
    const next = current ? this.indexOf(current) + 1 : 0;
    if (this.byAlbum && item !== current?.item && item !== order[next]) {
      this.revision++;
      const choice = { items: this.items, chosen: item, current: current?.item };
      this.orders.set(round, withAlbumChosen(order, next, choice));
    } else if (this.isShuffled && item !== current?.item) {
      this.revision++;
      // An earlier round's order lacks the items that were added after that round.
      if (order.includes(item)) order.splice(order.indexOf(item), 1);
      order.splice(current ? this.indexOf(current) + 1 : 0, 0, item);
    }
    return { item, round, index: this.orderOf(round).indexOf(item) };
  }

  /** Returns a cursor at `item`, wherever that is in the current round's order. */
  cursorAt(item: Item): Cursor {
    const round = this.current?.round ?? 0;
    return { item, round, index: this.orderOf(round).indexOf(item) };
  }

  /** Returns what plays when the track at `cursor` ends by itself, which honours `repeat one`. */
  following(cursor: Cursor): Cursor | undefined {
    return this.repeat === 'one' && !this.successors.has(cursor.item) ? cursor : this.after(cursor);
  }

  /** Returns the next position in the play order, or undefined at the end. */
  after(cursor: Cursor): Cursor | undefined {
    const next = this.at(cursor.round, this.indexOf(cursor) + 1);
    return next ?? (this.repeat === 'all' ? this.at(cursor.round + 1, 0) : undefined);
  }

  /** Returns the previous position in the play order, or undefined at the start. */
  before(cursor: Cursor): Cursor | undefined {
    const { item, round } = cursor;
    const previous = this.at(round, this.indexOf(cursor) - (this.successors.has(item) ? 0 : 1));
    const wraps = this.isShuffled ? this.orders.has(round - 1) : this.repeat === 'all';
    return previous ?? (wraps ? this.at(round - 1, this.orderOf(round - 1).length - 1) : undefined);
  }

  /** Counts the items of a round that keep their turns: those played, begun or asked for next. */
  private fixedCount(round: number): number {
    const played = [this.current, this.begun].map((cursor) =>
      cursor?.round === round ? this.indexOf(cursor) + 1 : 0,
    );
    let count = Math.max(...played);
    while (this.orderOf(round)[count]?.isUpNext) count++;
    return count;
  }

  private addToOrders(added: readonly Item[], firstRound: number): void {
    for (const [round, order] of this.orders) {
      if (round < firstRound) continue;
      const first = this.fixedCount(round);
      for (const item of added)
        insertAtRandom(order, this.byAlbum ? order.length : first, item, this.random);
    }
  }

  private insertEntries(entries: readonly Entry[], index: number): Item[] {
    this.revision++;
    const added = entries.map((entry) => ({ id: ++this.lastId, entry }));
    if (index < this.items.length) this.items = inserted(this.items, index, added);
    else for (const item of added) this.items.push(item);
    return added;
  }

  private at(round: number, index: number): Cursor | undefined {
    const item = this.orderOf(round)[index];
    return item && { item, round, index };
  }

  /** A removed item counts as lying just before its successor. */
  private indexOf({ item, round, index }: Cursor): number {
    const order = this.orderOf(round);
    if (order[index] === item) return index;
    if (!this.successors.has(item)) return order.indexOf(item);
    let successor = this.successors.get(item);
    while (successor && this.successors.has(successor)) successor = this.successors.get(successor);
    return (successor ? order.indexOf(successor) : order.length) - 1;
  }

  private orderOf(round: number): Item[] {
    if (!this.isShuffled) return this.items;
    let order = this.orders.get(round);
    if (order) return order;
    const last = this.orders.get(round - 1)?.at(-1);
    order = (this.byAlbum ? albumRound : trackRound)(this.items, last, this.random);
    this.orders.set(round, order);
    return order;
  }
}
