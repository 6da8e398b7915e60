import type { Entry, Tags } from '../tags/entry.js';

export const REPEAT_MODES = ['off', 'one', 'all'] as const;
export type Repeat = (typeof REPEAT_MODES)[number];

/** An entry's place in the queue. The same file queued twice is two items. */
export interface Item {
  readonly id: number;
  readonly entry: Entry;
  tags?: Tags;
  /** What went wrong the last time it was tried. */
  fault?: string;
  /** It gave no audio at all then. */
  wasSkipped?: boolean;
}

/** A step in the order of play. Each pass through a repeating queue is a round. */
export interface Cursor {
  readonly item: Item;
  readonly round: number;
  /** Where the item was in that round's order; a hint, since edits move it. */
  readonly index: number;
}

/** The list of what to play, and the order to play it in. */
export class Queue {
  items: Item[] = [];
  /** What is being heard, or was last. */
  current: Cursor | undefined;
  /** What has last begun on its way to the device. */
  begun: Cursor | undefined;
  repeat: Repeat = 'off';
  isShuffled = false;
  /** Counts changes to the items and their order. */
  revision = 0;
  private lastId = 0;
  /** The order of each round near the current one, while shuffled. */
  private readonly orders = new Map<number, Item[]>();
  /** For an item that was removed, the one that came next. */
  private readonly heirs = new WeakMap<Item, Item | undefined>();
  private readonly random: () => number;

  constructor(random: () => number = Math.random) {
    this.random = random;
  }

  /** The current item's place among `items`. */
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
    const items = this.place(entries, 0);
    const item = items[current];
    this.orders.clear();
    if (this.isShuffled && order)
      this.orders.set(
        0,
        order.map((index) => items[index]),
      );
    if (item) this.setCurrent(order ? { item, round: 0, index: 0 } : this.choose(item));
  }

  has(item: Item): boolean {
    return !this.heirs.has(item);
  }

  /** Adds at the end. While shuffled, they go among those not yet played in this round. */
  add(entries: readonly Entry[]): Item[] {
    const added = this.place(entries, this.items.length);
    for (const [round, order] of this.orders) {
      if (round < (this.current?.round ?? round)) continue;
      const played = [this.current, this.begun].map((cursor) =>
        cursor?.round === round ? this.indexOf(cursor) + 1 : 0,
      );
      const first = Math.max(...played);
      for (const item of added) this.swapLast(order, first, item);
    }
    return added;
  }

  /** Adds so that they are played right after `previous`, shuffled or not. */
  addAfter(entries: readonly Entry[], previous: Item | undefined): Item[] {
    const isThere = !previous || this.has(previous);
    if (!isThere) return this.add(entries);
    const added = this.place(entries, previous ? this.items.indexOf(previous) + 1 : 0);
    for (const [round, order] of this.orders) {
      this.orders.set(round, inserted(order, previous ? order.indexOf(previous) + 1 : 0, added));
    }
    return added;
  }

  remove(removed: ReadonlySet<Item>): void {
    this.revision++;
    let heir: Item | undefined;
    for (const item of this.orderOf(this.current?.round ?? 0).toReversed()) {
      if (removed.has(item)) this.heirs.set(item, heir);
      else heir = item;
    }
    for (const item of removed) if (this.has(item)) this.heirs.set(item, undefined);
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

  setShuffled(isShuffled: boolean): void {
    if (isShuffled === this.isShuffled) return;
    this.isShuffled = isShuffled;
    this.revision++;
    this.orders.clear();
    const { current } = this;
    if (!isShuffled || !current || this.heirs.has(current.item)) return;
    const order = this.orderOf(current.round);
    order[order.indexOf(current.item)] = order[0];
    order[0] = current.item;
  }

  setCurrent(cursor: Cursor | undefined): void {
    this.current = cursor;
    if (!cursor) this.begun = undefined;
    for (const round of this.orders.keys()) {
      if (!cursor || round < cursor.round - 1) this.orders.delete(round);
    }
  }

  first(): Cursor | undefined {
    return this.at(this.current?.round ?? 0, 0);
  }

  /** Goes out of turn to `item`. While shuffled, what is still unplayed stays ahead of it. */
  choose(item: Item): Cursor {
    const { current } = this;
    const round = current?.round ?? 0;
    const order = this.orderOf(round);
    if (this.isShuffled && item !== current?.item) {
      this.revision++;
      // A round that has been gone back to lacks what was added after it.
      if (order.includes(item)) order.splice(order.indexOf(item), 1);
      order.splice(current ? this.indexOf(current) + 1 : 0, 0, item);
    }
    return { item, round, index: order.indexOf(item) };
  }

  /** What is played when `cursor` ends by itself. */
  following(cursor: Cursor): Cursor | undefined {
    return this.repeat === 'one' && !this.heirs.has(cursor.item) ? cursor : this.after(cursor);
  }

  after(cursor: Cursor): Cursor | undefined {
    const next = this.at(cursor.round, this.indexOf(cursor) + 1);
    return next ?? (this.repeat === 'all' ? this.at(cursor.round + 1, 0) : undefined);
  }

  before(cursor: Cursor): Cursor | undefined {
    const { item, round } = cursor;
    const previous = this.at(round, this.indexOf(cursor) - (this.heirs.has(item) ? 0 : 1));
    const wraps = this.isShuffled ? this.orders.has(round - 1) : this.repeat === 'all';
    return previous ?? (wraps ? this.at(round - 1, this.orderOf(round - 1).length - 1) : undefined);
  }

  private place(entries: readonly Entry[], index: number): Item[] {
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

  /** A removed item counts as lying just before its heir. */
  private indexOf({ item, round, index }: Cursor): number {
    const order = this.orderOf(round);
    if (order[index] === item) return index;
    if (!this.heirs.has(item)) return order.indexOf(item);
    let heir = this.heirs.get(item);
    while (heir && this.heirs.has(heir)) heir = this.heirs.get(heir);
    return (heir ? order.indexOf(heir) : order.length) - 1;
  }

  private orderOf(round: number): Item[] {
    if (!this.isShuffled) return this.items;
    let order = this.orders.get(round);
    if (order) return order;
    order = [];
    for (const item of this.items) this.swapLast(order, 0, item);
    // A new round does not open with the track that closed the one before.
    if (order.length > 1 && order[0] === this.orders.get(round - 1)?.at(-1)) order.reverse();
    this.orders.set(round, order);
    return order;
  }

  /** One step of an inside-out Fisher-Yates shuffle of the part of `order` from `first` on. */
  private swapLast(order: Item[], first: number, item: Item): void {
    const index = first + Math.floor(this.random() * (order.length - first + 1));
    order.push(order[index] ?? item);
    order[index] = item;
  }
}

function inserted(list: readonly Item[], index: number, items: readonly Item[]): Item[] {
  return list.slice(0, index).concat(items, list.slice(index));
}
