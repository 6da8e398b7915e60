import { isAbsolute, resolve } from 'node:path';
import { packEntries } from '../../library/entry-batch.js';
import { unescapePath } from '../../system/file-names.js';
import { type Entry, isInheritedPath, isUrl } from '../../tags/entry.js';
import { Ack } from './ack.js';
import type { Context } from './context.js';
import type { Database } from './database.js';
import { LIMITS } from './limits.js';

/** The audio thread takes about 2 ms to unpack and queue this many entries. */
const BATCH_ENTRIES = 5000;

/** Tracks of the library by their indexes, or entries that the caller has checked. */
export type Songs = { database: Database; tracks: Int32Array } | Entry[];

export const countOf = (songs: Songs): number =>
  (Array.isArray(songs) ? songs : songs.tracks).length;

async function entriesAt(path: string): Promise<Entry[]> {
  const { expandInputs } = await import('../../playlist/inputs.js');
  const entries: Entry[][] = [];
  for await (const batch of expandInputs([path], { onProblem: () => {} })) entries.push(batch);
  return entries.flat().filter(({ missing }) => !missing);
}

/**
 * Returns the songs that a client's URI names: a track or a directory of the library, or an http
 * URL. Only a client on a Unix socket may name any other file. There are none if it names nothing.
 */
export async function songsOfUri({ database, client }: Context, uri: string): Promise<Songs> {
  if (/^https?:\/\//i.test(uri)) return [{ path: uri }];
  const path = /^file:\/\//i.test(uri) ? unescapePath(uri.slice('file://'.length)) : uri;
  if (isUrl(path)) throw new Ack('argument', 'Unsupported URI scheme');
  if (path === '/' || !isAbsolute(path)) return { database, tracks: database.tracksUnder(path) };
  const inside = database.uriOfPath(resolve(path));
  const tracks = inside === undefined ? new Int32Array() : database.tracksUnder(inside);
  if (tracks.length > 0) return { database, tracks };
  if (!client.isLocal || isInheritedPath(resolve(path)))
    throw new Ack('permission', 'Access denied');
  return entriesAt(resolve(path));
}

/**
 * Adds songs to the queue, and returns their ids. `position` is the client's argument: an index, or
 * `+N` or `-N` from the current song. The default is the end.
 */
export async function addToQueue(
  { server }: Context,
  songs: Songs,
  position?: string,
): Promise<Int32Array> {
  const queue = await server.queue.read();
  const index = position === undefined ? undefined : queue.destinationAt(position);
  const ids = new Int32Array(countOf(songs));
  if (queue.ids.length + ids.length > LIMITS.queueLength)
    throw new Ack('playlistMax', 'Playlist is too large');
  for (let from = 0; from < ids.length; from += BATCH_ENTRIES) {
    const to = Math.min(from + BATCH_ENTRIES, ids.length);
    const batch = Array.isArray(songs)
      ? songs.slice(from, to)
      : packEntries(songs.database.collection, songs.tracks.subarray(from, to), true);
    const firstId = await server.player.call('append', batch, from > 0);
    if (firstId === undefined) throw new Ack('system', 'The queue was cleared meanwhile');
    for (let i = from; i < to; i++) ids[i] = firstId + i - from;
    if (Array.isArray(songs)) continue;
    for (let i = from; i < to; i++) server.queue.known.set(songs.database, ids[i], songs.tracks[i]);
  }
  if (index !== undefined && index < queue.ids.length) await server.player.call('move', ids, index);
  return ids;
}
