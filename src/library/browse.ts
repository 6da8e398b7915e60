import { oneOf } from '../system/checks.js';
import { stat } from '../system/file-system.js';
import { fold, orderKey } from '../system/fold.js';
import type { Collection, Visit } from './collection.js';
import type { Column } from './column.js';
import { isWithin } from './folders.js';
import { type Term, wordsIn } from './query.js';
import { searchKey } from './search.js';

const RANKED_TRACKS = 200;
const STATS_AT_ONCE = 256;
const LISTED_COLUMNS = {
  artist: 'artists',
  albumartist: '$owner',
  album: '$album',
  genre: 'genres',
  composer: 'composer',
  year: 'year',
} as const;

/** One value of a field, with the number of tracks that have it. */
export interface FieldValue {
  value: string;
  tracks: number;
}

/** Lists the values of a field among `tracks`. A track with several values counts under each. */
export function valuesOf(collection: Collection, field: string, tracks: Int32Array): FieldValue[] {
  const names = Object.keys(LISTED_COLUMNS) as (keyof typeof LISTED_COLUMNS)[];
  const name = LISTED_COLUMNS[oneOf('the field', field.toLowerCase(), names)];
  const { values, indexes } = collection.column(name) as Column;
  const counts = new Uint32Array(values.length);
  for (const track of tracks) counts[indexes[track] ?? 0]++;
  const byKey = new Map<string, FieldValue>();
  for (let i = 1; i < values.length; i++) {
    for (const value of counts[i] ? [values[i]].flat().map(String) : []) {
      const listed = byKey.get(fold(value)) ?? { value, tracks: 0 };
      listed.tracks += counts[i];
      byKey.set(fold(value), listed);
    }
  }
  const sortable = Array.from(byKey, ([key, listed]) => ({ key: orderKey(key), listed }));
  // Album artists are stored in library order, which follows their sort names.
  if (name !== '$owner') sortable.sort((a, b) => (a.key < b.key ? -1 : 1));
  return sortable.map(({ listed }) => listed);
}

/** Finds, among the first of `tracks`, the one whose title has the most words of the query. */
export function bestMatch(
  collection: Collection,
  terms: readonly Term[],
  tracks: Int32Array,
): number | undefined {
  const words = terms.flatMap((term) => ('text' in term ? wordsIn(term.text) : []));
  if (words.length === 0) return tracks[0];
  const titles = collection.column('title');
  const scores = Array.from(tracks.subarray(0, RANKED_TRACKS), (track) => {
    const title = searchKey(titles.at(track) ?? '');
    return words.filter((word) => title.includes(word)).length;
  });
  return tracks[scores.indexOf(Math.max(...scores))];
}

/** Whether no folder or cue sheet has changed since its visit. */
export async function areUnchanged(visits: readonly Visit[]): Promise<boolean> {
  const isUnchanged = async ({ path, mtimeMs }: Visit): Promise<boolean> =>
    (await stat(path).catch(() => undefined))?.mtimeMs === mtimeMs;
  for (let from = 0; from < visits.length; from += STATS_AT_ONCE) {
    const results = await Promise.all(visits.slice(from, from + STATS_AT_ONCE).map(isUnchanged));
    if (results.includes(false)) return false;
  }
  return true;
}

/**
 * Returns the tracks under `folder` in the order in which it plays. Returns undefined unless they
 * are just those that reading the disk would give.
 */
export async function tracksUnder(
  collection: Collection,
  folder: string,
): Promise<Int32Array | undefined> {
  const visits = collection.visits.filter(({ path }) => isWithin(path, folder));
  if (visits[0]?.path !== folder || visits.some(({ isIrregular }) => isIrregular)) return undefined;
  if (!(await areUnchanged(visits))) return undefined;
  const [marks, away] = [new Uint8Array(collection.length), new Uint8Array(collection.length)];
  collection.column('path').markWhere((path) => isWithin(path, folder), marks);
  collection.column('isAway').markWhere(Boolean, away);
  const walkIndexes = collection.column('$walkIndex');
  const ordered = new Int32Array(collection.length).fill(-1);
  for (let i = 0; i < marks.length; i++)
    if (marks[i] && !away[i]) ordered[walkIndexes.at(i) ?? 0] = i;
  const tracks = ordered.filter((track) => track >= 0);
  return tracks.length > 0 ? tracks : undefined;
}
