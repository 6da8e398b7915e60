// The library's cache file. It is gzip, whose checksum reveals any damage. It holds a line of JSON
// that lists the artists and albums, then a line of search words for each track, then a line of
// JSON for each track.
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { writeAtomically } from '../system/atomic-file.js';
import { cacheFolder } from '../system/folders.js';
import { groupByArtist } from './albums.js';
import { Collection, type Contents } from './collection.js';
import { searchLine } from './line-search.js';
import type { Track } from './track.js';

/** The version is also in the file name, so two releases never overwrite each other's cache. */
const VERSION = 1;

export const cachePath = (): string => join(cacheFolder(), `library-${VERSION}.gz`);

function wordsOf(track: Track, albumArtist: string, album: string): string {
  const { title, artist, composer, genre, year, path } = track;
  const name = basename(path).replace(/\.\w+$/, '');
  const fields = [title, artist, albumArtist, album, composer, genre, year, name];
  return searchLine([...new Set(fields.filter(Boolean))].join(' '));
}

export async function packCollection(all: Track[]): Promise<Buffer> {
  const contents: Contents = { artists: [], albums: [] };
  const [words, records]: string[][] = [[], []];
  for (const { name, albums } of groupByArtist(all)) {
    const artist = contents.artists.push(name) - 1;
    for (const { title, year, tracks } of albums) {
      for (const track of tracks) {
        words.push(wordsOf(track, name, title));
        records.push(`${JSON.stringify(track)}\n`);
      }
      const seconds = Math.round(tracks.reduce((sum, { duration = 0 }) => sum + duration, 0));
      const hasDiscs = tracks.some(({ disc = 1 }) => disc > 1) || undefined;
      contents.albums.push({ artist, title, year, end: records.length, seconds, hasDiscs });
    }
  }
  const wordBytes = Buffer.from(words.join(''));
  const head = JSON.stringify({ version: VERSION, wordBytes: wordBytes.length, ...contents });
  const parts = [Buffer.from(`${head}\n`), wordBytes, Buffer.from(records.join(''))];
  return promisify(gzip)(Buffer.concat(parts), { level: 3 });
}

/** Rejects when the bytes are damaged. */
export async function unpackCollection(packed: Uint8Array): Promise<Collection> {
  const bytes = await promisify(gunzip)(packed, { chunkSize: 1 << 22 });
  const start = bytes.indexOf(10) + 1;
  const { version, wordBytes, ...contents } = JSON.parse(bytes.toString('utf8', 0, start));
  if (version !== VERSION) throw new Error(`it is not of version ${VERSION}`);
  const end = start + wordBytes;
  const collection = new Collection(contents, bytes.subarray(start, end), bytes.subarray(end));
  if (collection.length !== (collection.albums.at(-1)?.end ?? 0))
    throw new Error('its albums and its tracks do not agree');
  return collection;
}

/** Returns an empty collection when there is no cache yet. Rejects when the cache is unusable. */
export async function readCache(): Promise<Collection> {
  try {
    return await unpackCollection(await readFile(cachePath()));
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTDIR'].includes(code)) return new Collection();
    throw error;
  }
}

export const writeCache = (packed: Buffer): Promise<void> =>
  writeAtomically(cachePath(), packed, 0o600);
