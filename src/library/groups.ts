// The ways to browse the library other than by album artist, which is the order that it is kept in.
import { fold, orderKey } from '../system/fold.js';
import type { Collection } from './collection.js';
import type { Column } from './column.js';
import type { UserNumbers } from './search.js';

export const GROUPINGS = ['composer', 'genre', 'year', 'added', 'plays', 'rating'] as const;
export type Grouping = (typeof GROUPINGS)[number];

/** Tracks in the order in which they are listed, each under one name or more. */
export interface Groups {
  names: string[];
  /** Each run has the tracks from `from` up to `to`, and an index into `names`. */
  runs: [name: number, from: number, to: number][];
}

const DAY_MS = 86_400_000;
const AGES: [days: number, name: string][] = [
  [1, 'Last 24 hours'],
  [7, 'Last 7 days'],
  [30, 'Last 30 days'],
];
const MONTHS =
  'January February March April May June July August September October November December';

function append({ runs }: Groups, name: number, track: number): void {
  const last = runs.at(-1);
  if (last?.[0] === name && last[2] === track) last[2]++;
  else runs.push([name, track, track + 1]);
}

function byTag(collection: Collection, field: 'composer' | 'genre' | 'year'): Groups {
  const { values, indexes } = collection.column(field === 'genre' ? 'genres' : field) as Column;
  const sortNames = collection.column('composerSort');
  type Group = { name: string; sortName?: string; tracks: number[] };
  const byKey = new Map<string, Group>();
  const untagged: Group = { name: `No ${field}`, tracks: [] };
  const groupNamed = (name: string): Group => {
    const group = byKey.get(fold(name)) ?? { name, tracks: [] };
    byKey.set(fold(name), group);
    return group;
  };
  const groupsOfValue = values.map((value) =>
    value === undefined ? [untagged] : [...new Set([value].flat().map(String).map(groupNamed))],
  );
  for (let track = 0; track < collection.length; track++) {
    for (const group of groupsOfValue[indexes[track] ?? 0]) {
      group.tracks.push(track);
      if (field === 'composer') group.sortName ??= sortNames.at(track);
    }
  }
  const sorted = Array.from(byKey.values(), (group) => ({
    ...group,
    key: orderKey(group.sortName ?? group.name),
  })).sort((a, b) => (a.key < b.key === (field === 'year') ? 1 : -1));
  const groups: Groups = { names: [], runs: [] };
  for (const { name, tracks } of [...sorted, untagged]) {
    for (const track of tracks) append(groups, groups.names.length, track);
    groups.names.push(name);
  }
  return groups;
}

function ageName(addedMs: number, nowMs: number): string {
  const recent = AGES.find(([days]) => nowMs - addedMs < days * DAY_MS);
  if (recent) return recent[1];
  const date = new Date(addedMs);
  const month = nowMs - addedMs < 365 * DAY_MS ? `${MONTHS.split(' ')[date.getMonth()]} ` : '';
  return `${month}${date.getFullYear()}`;
}

/** Lists whole albums, each by the time when its latest track came. */
function byAge(collection: Collection): Groups {
  const added = collection.column('addedMs');
  const albums = collection.albums.map(({ end }, index) => {
    const from = collection.albums[index - 1]?.end ?? 0;
    let addedMs = 0;
    for (let track = from; track < end; track++) addedMs = Math.max(addedMs, added.at(track) ?? 0);
    return { from, end, addedMs };
  });
  const groups: Groups = { names: [], runs: [] };
  const nowMs = Date.now();
  for (const { from, end, addedMs } of albums.sort((a, b) => b.addedMs - a.addedMs)) {
    const name = ageName(addedMs, nowMs);
    if (name !== groups.names.at(-1)) groups.names.push(name);
    groups.runs.push([groups.names.length - 1, from, end]);
  }
  return groups;
}

/** Lists the tracks that have a number, highest first. The names are in the order of their sums. */
function byNumber(
  numbers: ArrayLike<number>,
  nameOf: (track: number) => string,
  compare: (a: [string, number], b: [string, number]) => number,
): Groups {
  const tracks: number[] = [];
  const sums = new Map<string, number>();
  for (let track = 0; track < numbers.length; track++) {
    if (!numbers[track]) continue;
    tracks.push(track);
    sums.set(nameOf(track), (sums.get(nameOf(track)) ?? 0) + numbers[track]);
  }
  const groups: Groups = { names: [...sums].sort(compare).map(([name]) => name), runs: [] };
  const places = new Map(groups.names.map((name, index) => [name, index]));
  for (const track of tracks.sort((a, b) => numbers[b] - numbers[a]))
    append(groups, places.get(nameOf(track)) ?? 0, track);
  return groups;
}

export function groupsOf(collection: Collection, by: Grouping, user: UserNumbers): Groups {
  if (by === 'added') return byAge(collection);
  if (by !== 'plays' && by !== 'rating') return byTag(collection, by);
  const numbers = user[by]?.(collection) ?? [];
  const owners = collection.column('$owner');
  const stars = (track: number): string => '★'.repeat(numbers[track]);
  return by === 'rating'
    ? byNumber(numbers, stars, ([a], [b]) => b.length - a.length)
    : byNumber(
        numbers,
        (track) => owners.at(track) ?? '',
        ([, a], [, b]) => b - a,
      );
}

/** Returns `tracks` in the order in which `groups` first lists them. Any that it lacks come last. */
export function inOrderOf({ runs }: Groups, tracks: Int32Array): Int32Array {
  const left = new Set(tracks);
  const listed: number[] = [];
  for (const [, from, to] of runs)
    for (let track = from; track < to; track++) if (left.delete(track)) listed.push(track);
  return Int32Array.from([...listed, ...left]);
}
