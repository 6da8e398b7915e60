// Makes and rearranges the shuffled order of one round. `Queue` keeps the orders.
import { albumOf, albumsOf } from './albums.js';
import type { Item } from './queue.js';

/** Returns a number from 0 up to 1, as `Math.random` does. */
export type Random = () => number;

/** Some items, and their ascending indexes in a shuffled order. */
export interface Turns {
  readonly items: readonly Item[];
  readonly indexes: readonly number[];
  readonly byAlbum: boolean;
}

export function inserted(list: readonly Item[], index: number, items: readonly Item[]): Item[] {
  return list.slice(0, index).concat(items, list.slice(index));
}

/** One step of an inside-out Fisher-Yates shuffle of the part of `order` from `first` on. */
export function insertAtRandom<T>(order: T[], first: number, item: T, random: Random): void {
  const index = first + Math.floor(random() * (order.length - first + 1));
  order.push(order[index] ?? item);
  order[index] = item;
}

function shuffled<T>(values: readonly T[], random: Random): T[] {
  const order: T[] = [];
  for (const value of values) insertAtRandom(order, 0, value, random);
  return order;
}

/** Shuffles tracks for a new round, which does not open with the `last` of the round before. */
export function trackRound(items: readonly Item[], last: Item | undefined, random: Random): Item[] {
  const order = shuffled(items, random);
  return order[0] === last ? order.reverse() : order;
}

/** Shuffles albums for a new round, which does not open with the album of `last`. */
export function albumRound(items: readonly Item[], last: Item | undefined, random: Random): Item[] {
  const albums = shuffled(albumsOf(items), random);
  return (last && albums[0]?.includes(last) ? albums.reverse() : albums).flat();
}

/** Keeps the `fixed` items first, then finishes the `playing` album, and shuffles the others. */
export function withAlbumsShuffled(
  albums: readonly Item[][],
  fixed: ReadonlySet<Item>,
  playing: Item | undefined,
  random: Random,
): Item[] {
  const current = playing && albums.find((album) => album.includes(playing));
  const others = albums.filter((album) => album !== current);
  const coming = [current ?? [], ...shuffled(others, random)];
  return [...fixed, ...coming.flat().filter((item) => !fixed.has(item))];
}

/** Brings the album of `chosen` forward to index `next`, and passes over the rest of the current. */
export function withAlbumChosen(
  order: readonly Item[],
  next: number,
  { items, chosen, current }: { items: readonly Item[]; chosen: Item; current?: Item },
): Item[] {
  const album = albumOf(chosen, items) ?? [chosen];
  const [inAlbum, left] = [new Set(album), new Set(current && albumOf(current, items))];
  const isPassed = (item: Item, index: number): boolean =>
    index < next || (left.has(item) && !item.isUpNext);
  const passed = order.filter((item, index) => !inAlbum.has(item) && isPassed(item, index));
  const coming = order.filter((item, index) => !inAlbum.has(item) && !isPassed(item, index));
  const upNext = coming.filter((item) => item.isUpNext);
  const later = coming.filter((item) => !item.isUpNext);
  return passed.concat(inserted(album, album.indexOf(chosen) + 1, upNext), later);
}

/** Puts the items that `isUrgent` picks right after the first `fixedCount`, by falling priority. */
export function withUrgentFirst(
  order: readonly Item[],
  fixedCount: number,
  isUrgent: (item: Item) => boolean,
): Item[] {
  const urgent = order.filter(isUrgent).sort((a, b) => (b.priority ?? 0) - (a.priority ?? 0));
  const others = (items: Item[]): Item[] => items.filter((item) => !isUrgent(item));
  return others(order.slice(0, fixedCount)).concat(urgent, others(order.slice(fixedCount)));
}

/** Returns where `items` are in `order`. */
export function turnsIn(order: readonly Item[], items: ReadonlySet<Item>, byAlbum: boolean): Turns {
  const turns = { items: [] as Item[], indexes: [] as number[], byAlbum };
  order.forEach((item, index) => {
    if (!items.has(item)) return;
    turns.items.push(item);
    turns.indexes.push(index);
  });
  return turns;
}

/** Puts the items of `turns` that are still queued back at their indexes, among the `others`. */
export function withTurns(
  others: readonly Item[],
  turns: Turns | undefined,
  isQueued: (item: Item) => boolean,
): Item[] {
  const order: Item[] = [];
  let next = 0;
  turns?.items.forEach((item, i) => {
    while (order.length < turns.indexes[i] && next < others.length) order.push(others[next++]);
    if (isQueued(item)) order.push(item);
  });
  return order.concat(others.slice(next));
}
