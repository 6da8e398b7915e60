// The library's cache file. It is gzip, whose checksum reveals any damage. It holds a line of JSON
// that lists the artists, albums, folders and columns, and then the parts of each column.
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { writeAtomically } from '../system/atomic-file.js';
import { worksIn } from '../tags/works.js';
import { groupByArtist } from './albums.js';
import { CACHE_VERSION, cachePath } from './cache-path.js';
import { Collection, type Contents, type Visit } from './collection.js';
import { Column, type ColumnBytes, packColumn } from './column.js';
import { keyMakerFor } from './search.js';
import type { Track } from './track.js';

interface Head extends Contents {
  version: number;
  visits: Visit[];
  /** Each column's name, and the sizes in bytes of its values and its keys. */
  columns: [name: string, valueBytes: number, keyBytes: number][];
}

/** Sorts the tracks into library order, and returns the values of every column by its name. */
function arrange(all: Track[]): Pick<Contents, 'artists' | 'albums'> & {
  fields: Map<string, unknown[]>;
} {
  const groups = groupByArtist(all);
  const artists = groups.map(({ name }) => name);
  const artistIndexes = new Map(artists.map((name, index) => [name, index]));
  const walkIndexes = new Map(all.map((track, index) => [track, index]));
  const albums: Contents['albums'] = [];
  const fields = new Map<string, unknown[]>();
  let end = 0;
  const set = (name: string, value: unknown): void => {
    if (value === undefined) return;
    const values = fields.get(name) ?? new Array(all.length);
    fields.set(name, values);
    values[end] = value;
  };
  for (const [artist, group] of groups.entries()) {
    for (const { title, year, tracks, coArtists } of group.albums) {
      const start = end;
      const works = worksIn(tracks).map((work) => ({
        ...work,
        from: start + work.from,
        to: start + work.to,
      }));
      for (const track of tracks) {
        for (const name in track) set(name, track[name as keyof Track]);
        set('$owner', group.name);
        set('$album', title);
        set('$walkIndex', walkIndexes.get(track));
        end++;
      }
      albums.push({
        artist,
        coArtists: coArtists?.map((name) => artistIndexes.get(name) ?? artist),
        title,
        year,
        end,
        seconds: Math.round(tracks.reduce((sum, { duration = 0 }) => sum + duration, 0)),
        hasDiscs: tracks.some(({ disc = 1 }) => disc > 1) || undefined,
        works: works.length > 0 ? works : undefined,
      });
    }
  }
  return { artists, albums, fields };
}

/** `all` is in the order in which the folders play. */
export async function packCollection(all: Track[], visits: Visit[] = []): Promise<Buffer> {
  const { artists, albums, fields } = arrange(all);
  const { length } = all;
  const columns = Array.from(fields, ([name, values]): [string, ColumnBytes] => [
    name,
    packColumn(length, (index) => values[index], keyMakerFor(name)),
  ]);
  const head: Head = {
    version: CACHE_VERSION,
    revision: randomBytes(6).toString('hex'),
    length,
    artists,
    albums,
    visits,
    columns: columns.map(([name, { values, keys }]) => [name, values.length, keys.length]),
  };
  // The indexes come first, after a line that is padded so that they are aligned.
  const line = JSON.stringify(head);
  const parts = [
    Buffer.from(`${line}${' '.repeat(3 - (Buffer.byteLength(line) % 4))}\n`),
    ...columns.map(([, { indexes }]) => indexes),
    ...columns.flatMap(([, { values, keys }]) => [values, keys]),
  ];
  return promisify(gzip)(Buffer.concat(parts), { level: 1, chunkSize: 1 << 20 });
}

/** Rejects when the bytes are damaged. */
export async function unpackCollection(packed: Uint8Array): Promise<Collection> {
  const bytes = await promisify(gunzip)(packed, { chunkSize: 1 << 22 });
  let at = bytes.indexOf(10) + 1;
  const head: Head = JSON.parse(bytes.toString('utf8', 0, at));
  if (head.version !== CACHE_VERSION) throw new Error(`it is not of version ${CACHE_VERSION}`);
  const take = (size: number): Buffer => {
    at += size;
    return bytes.subarray(at - size, at);
  };
  const indexes = head.columns.map(() => take(4 * head.length));
  const parts = head.columns.map(([, valueBytes, keyBytes], i) => ({
    indexes: indexes[i],
    values: take(valueBytes),
    keys: take(keyBytes),
  }));
  if (at !== bytes.length || head.length !== (head.albums.at(-1)?.end ?? 0))
    throw new Error('its parts do not agree');
  const columns = new Map(head.columns.map(([name], i) => [name, new Column(parts[i])]));
  return new Collection(head, head.visits, columns);
}

async function readIfThere(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw error;
  }
}

/**
 * Returns the cache's bytes, converted from version 1 if there is only that. Returns undefined when
 * there is no cache yet.
 */
export async function readCache(): Promise<Buffer | undefined> {
  const packed = await readIfThere(cachePath());
  const old = packed ? undefined : await readIfThere(cachePath(1));
  if (!old) return packed;
  const { tracksOfVersion1 } = await import('./cache-version-1.js');
  const tracks = await tracksOfVersion1(old).catch(() => {
    throw new Error(`it is missing, and ${cachePath(1)} is damaged`);
  });
  return packCollection(tracks);
}

export const writeCache = (packed: Uint8Array): Promise<void> =>
  writeAtomically(cachePath(), packed, 0o600);
