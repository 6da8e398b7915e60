// Chooses the library's songs for `find` and its relatives: filter, then sort, then window.
import { TimeSlicer } from '../../../system/time-slicer.js';
import { Ack } from '../ack.js';
import { rangeOf } from '../arguments.js';
import type { Database } from '../database.js';
import { tagNamed } from '../song.js';
import { matchFilter } from './match-filter.js';
import { type Filter, parseFilter } from './parse-filter.js';
import { type SongTable, withFallback } from './song-table.js';

/** Removes `name VALUE` from the end of `args`, and returns the value. */
export const takeOption = (args: string[], name: string): string | undefined =>
  args.at(-2) === name ? args.splice(-2)[1] : undefined;

/** Returns the tracks that pass a filter, in the order of `listall`. */
export async function tracksPassing(database: Database, filter: Filter): Promise<Int32Array> {
  const terms = filter.kind === 'and' ? filter.filters : [filter];
  const base = terms.find((term) => term.kind === 'base')?.uri;
  if (base && !database.tree.directoryAt(base) && database.trackAt(base) === undefined)
    throw new Ack('noExist', 'No such directory');
  const marks = await matchFilter(filter, database.table);
  return database.all.filter((track) => marks[track] === 1);
}

/** Returns a function that gives the number or the text by which a song sorts. */
function sortKey(songs: SongTable, name: string): (song: number) => number | string {
  if (name.toLowerCase() === 'last-modified')
    return (song) => Math.floor((songs.modifiedMs(song) ?? 0) / 1000);
  const tag = tagNamed(name);
  if (!tag) throw new Ack('argument', 'Unknown sort tag');
  const { values, indexes } = withFallback(songs, tag);
  const textOf = (song: number): string => values[indexes[song]][0] ?? '';
  return tag === 'Track' || tag === 'Disc' ? (song) => Number(textOf(song)) : textOf;
}

/** `args` is `FILTER [sort [-]TAG] [window START:END]`. */
export async function selectTracks(
  database: Database,
  args: string[],
  ignoresCase: boolean,
): Promise<Int32Array> {
  const { start, end } = rangeOf(takeOption(args, 'window') ?? '0:');
  const sort = takeOption(args, 'sort');
  const keyOf = sort === undefined ? undefined : sortKey(database.table, sort.replace(/^-/, ''));
  const tracks = await tracksPassing(database, parseFilter(args, ignoresCase));
  if (!keyOf) return tracks.subarray(start, end);
  const sign = sort?.startsWith('-') ? -1 : 1;
  const sorted = await new TimeSlicer(new AbortController().signal).sorted(
    Array.from(tracks, (track) => ({ track, key: keyOf(track) })),
    (a, b) => (a.key === b.key ? 0 : a.key < b.key ? -sign : sign),
  );
  return Int32Array.from(sorted.slice(start, end), ({ track }) => track);
}
