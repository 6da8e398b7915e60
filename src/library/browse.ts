import { sep } from 'node:path';
import { oneOf } from '../system/checks.js';
import { stat, statSync } from '../system/file-system.js';
import { fold, orderKey } from '../system/fold.js';
import type { Collection, Visit } from './collection.js';
import type { Column } from './column.js';
import { isWithin } from './folders.js';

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

/** As `areUnchanged`, in a fifth of the time, for folders on a drive that is known to answer. */
function areUnchangedNow(visits: readonly Visit[]): boolean {
  try {
    return visits.every(({ path, mtimeMs }) => statSync(path).mtimeMs === mtimeMs);
  } catch {
    return false;
  }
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
  // A blocking call would hang on a dead network drive, so the folder itself is asked first.
  if (!(await areUnchanged(visits.slice(0, 1))) || !areUnchangedNow(visits)) return undefined;
  const [marks, away] = [new Uint8Array(collection.length), new Uint8Array(collection.length)];
  const start = folder.endsWith(sep) ? folder : folder + sep;
  collection.column('path').markWhere((path) => path.startsWith(start), marks);
  collection.column('isAway').markWhere(Boolean, away);
  const walkIndexes = collection.column('$walkIndex');
  const ordered = new Int32Array(collection.length).fill(-1);
  for (let i = 0; i < marks.length; i++)
    if (marks[i] && !away[i]) ordered[walkIndexes.at(i) ?? 0] = i;
  const tracks = ordered.filter((track) => track >= 0);
  return tracks.length > 0 ? tracks : undefined;
}
