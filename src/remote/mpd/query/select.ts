// Chooses the library's songs for `find` and its relatives: filter, then sort, then window.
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

/** Returns a function that gives the number by which a song sorts. */
function sortKey(songs: SongTable, name: string): (song: number) => number {
  if (name.toLowerCase() === 'last-modified')
    return (song) => Math.floor((songs.modifiedMs(song) ?? 0) / 1000);
  const tag = tagNamed(name);
  if (!tag) throw new Ack('argument', 'Unknown sort tag');
  const { values, indexes } = withFallback(songs, tag);
  const texts = values.map(([first = '']) => first);
  if (tag === 'Track' || tag === 'Disc') return (song) => Number(texts[indexes[song]]);
  const rankOf = new Map([...new Set(texts)].sort().map((text, rank) => [text, rank]));
  const ranks = texts.map((text) => rankOf.get(text) ?? 0);
  return (song) => ranks[indexes[song]];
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
  const sign = sort?.startsWith('-') ? -1 : 1;
  if (keyOf) tracks.set(Array.from(tracks).sort((a, b) => sign * (keyOf(a) - keyOf(b))));
  return tracks.subarray(start, end);
}
