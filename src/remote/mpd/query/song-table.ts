// Songs as filters, sorting and grouping see them: a column for each of MPD's tags.
import type { Collection } from '../../../library/collection.js';
import { formatText, type Song, TAG_FIELDS, type TagName, valuesOf } from '../song.js';

export interface SongColumn {
  /** The lists of values that the tag has. The first is empty, and no other is. */
  values: readonly (readonly string[])[];
  /** For each song, an index into `values`. */
  indexes: Uint32Array;
}

export interface SongTable {
  length: number;
  /** Takes a tag in MPD's spelling, or `file`. It returns the same object each time. */
  column(tag: string): SongColumn;
  uri(song: number): string;
  modifiedMs(song: number): number | undefined;
  format(song: number): string | undefined;
}

/** A song that lacks a tag is found, sorted and grouped by the first of these that it has. */
const FALLBACKS: Record<string, string[]> = {
  AlbumArtist: ['Artist'],
  AlbumArtistSort: ['AlbumArtist', 'ArtistSort', 'Artist'],
  AlbumSort: ['Album'],
  ArtistSort: ['Artist'],
};

const fallbackColumns = new WeakMap<SongColumn, SongColumn>();

export function withFallback(songs: SongTable, tag: string): SongColumn {
  const own = songs.column(tag);
  if (!FALLBACKS[tag]) return own;
  let column = fallbackColumns.get(own);
  if (column) return column;
  column = { values: own.values, indexes: own.indexes.slice() };
  for (const { values, indexes } of FALLBACKS[tag].map((each) => songs.column(each))) {
    const offset: number = column.values.length - 1;
    column.values = column.values.concat(values.slice(1));
    for (let i = 0; i < indexes.length; i++)
      if (indexes[i] > 0) column.indexes[i] ||= offset + indexes[i];
  }
  fallbackColumns.set(own, column);
  return column;
}

function columnOf(length: number, valuesAt: (song: number) => string[]): SongColumn {
  const values: string[][] = [[]];
  const indexes = new Uint32Array(length);
  for (let song = 0; song < length; song++) {
    const texts = valuesAt(song);
    if (texts.length > 0) indexes[song] = values.push(texts) - 1;
  }
  return { values, indexes };
}

function tableOf(
  rows: Omit<SongTable, 'column'>,
  tagColumn: (tag: TagName) => SongColumn | undefined,
): SongTable {
  const columns = new Map<string, SongColumn>();
  const build = (tag: string): SongColumn =>
    tag === 'file'
      ? columnOf(rows.length, (song) => [rows.uri(song)])
      : (tag in TAG_FIELDS && tagColumn(tag as TagName)) || columnOf(rows.length, () => []);
  return {
    ...rows,
    column(tag: string): SongColumn {
      const column = columns.get(tag) ?? build(tag);
      columns.set(tag, column);
      return column;
    },
  };
}

/** Makes a table of any songs, such as the queue's. */
export function tableOfSongs(songs: readonly { uri: string; song: Song }[]): SongTable {
  return tableOf(
    {
      length: songs.length,
      uri: (at) => songs[at].uri,
      modifiedMs: (at) => songs[at].song.mtimeMs,
      format: (at) => formatText(songs[at].song.format),
    },
    (tag) => columnOf(songs.length, (at) => valuesOf(songs[at].song, tag)),
  );
}

function libraryColumn(collection: Collection, tag: TagName): SongColumn | undefined {
  const field = TAG_FIELDS[tag];
  const column = field && collection.column(field);
  // A field that no track has is a column with no indexes.
  if (!column?.indexes.length) return undefined;
  const values = column.values.map((value) =>
    Array.isArray(value) ? value : value === undefined ? [] : [String(value)],
  );
  if (tag !== 'Title') return { values, indexes: column.indexes };
  const untitled = collection.column('isUntitled').indexes;
  return { values, indexes: column.indexes.map((index, track) => (untitled[track] ? 0 : index)) };
}

/** Makes a table in which a song's number is its track's index. */
export function tableOfLibrary(
  collection: Collection,
  uris: readonly (string | undefined)[],
): SongTable {
  const [mtimes, formats] = [collection.column('mtimeMs'), collection.column('format')];
  return tableOf(
    {
      length: collection.length,
      uri: (track) => uris[track] ?? '',
      modifiedMs: (track) => mtimes.at(track),
      format: (track) => formatText(formats.at(track)),
    },
    (tag) => libraryColumn(collection, tag),
  );
}
