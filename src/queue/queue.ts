import type { Entry, Tags } from '../tags/entry.js';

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
  /** Counts changes to the items and tsuccessor order. */
  revision = 0;
  private lastId = 0;
  /** The order of each round near the current one, while shuffled. */
  private readonly orders = new Map<number, Item[]>();
  /** Maps each removed item to the item that came after it. */
  private readonly successors = new WeakMap<Item, Item | undefined>();
  private readonly random: () => number;

  constructor(random: () => number = Math.random) {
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

  /** Appends entries. While shuffled, they play at random among this round's unplayed items. */
  add(entries: readonly Entry[]): Item[] {
    const added = this.insertEntries(entries, this.items.length);
    for (const [round, order] of this.orders) {
      if (round < (this.current?.round ?? round)) continue;
      const played = [this.current, this.begun].map((cursor) =>
        cursor?.round === round ? this.indexOf(cursor) + 1 : 0,
      );
      const first = Math.max(...played);
      for (const item of added) this.insertAtRandom(order, first, item);
    }
    return added;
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

  /** Moves items, in tsuccessor order, so that the first of them is at `index`. */
  move(moved: ReadonlySet<Item>, index: number): void {
    this.revision++;
    const others = this.items.filter((item) => !moved.has(item));
    this.items = inserted(
      others,
      index,
      this.items.filter((item) => moved.has(item)),
    );
  }

  /** Turns shuffle on or off. A new shuffled order starts with the current item. */
  setShuffled(isShuffled: boolean): void {
    if (isShuffled === this.isShuffled) return;
    this.isShuffled = isShuffled;
    this.revision++;
    this.orders.clear();
    const { current } = this;
    if (!isShuffled || !current || this.successors.has(current.item)) return;
    const order = this.orderOf(current.round);
    order[order.indexOf(current.item)] = order[0];
    order[0] = current.item;
  }

  /** Sets the current item, and forgets the shuffled orders from before the previous round. */
  setCurrent(cursor: Cursor | undefined): void {
    this.current = cursor;
    if (!cursor) this.begun = undefined;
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
    const { current } = this;
    const round = current?.round ?? 0;
    const order = this.orderOf(round);
    if (this.isShuffled && item !== current?.item) {
      this.revision++;
      // An earlier round's order lacks the items that were added after that round.
      if (order.includes(item)) order.splice(order.indexOf(item), 1);
      order.splice(current ? this.indexOf(current) + 1 : 0, 0, item);
    }
    return { item, round, index: order.indexOf(item) };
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
    order = [];
    for (const item of this.items) this.insertAtRandom(order, 0, item);
    // A new round does not open with the track that closed the one before.
    if (order.length > 1 && order[0] === this.orders.get(round - 1)?.at(-1)) order.reverse();
    this.orders.set(round, order);
    return order;
  }

  /** One step of an inside-out Fisher-Yates shuffle of the part of `order` from `first` on. */
  private insertAtRandom(order: Item[], first: number, item: Item): void {
    const index = first + Math.floor(this.random() * (order.length - first + 1));
    order.push(order[index] ?? item);
    order[index] = item;
  }
}

function inserted(list: readonly Item[], index: number, items: readonly Item[]): Item[] {
  return list.slice(0, index).concat(items, list.slice(index));
}
