import { packEntries } from '../../library/entry-batch.js';
import type { Entry } from '../../tags/entry.js';
import type { Context } from './context.js';
import type { Database } from './database.js';

/** The audio thread takes about 2 ms to unpack and queue this many entries. */
const BATCH_ENTRIES = 5000;

/** Tracks of the library by their indexes, or entries that the caller has checked. */
export type Songs = { database: Database; tracks: Int32Array } | Entry[];

/**
 * Adds songs to the queue, and returns the id of the first. `position` is the client's argument:
 * an index, or `+N` or `-N` from the current song. The default is the end.
 */
export async function addToQueue(
  { server }: Context,
  songs: Songs,
  position?: string,
): Promise<number | undefined> {
  const { length } = Array.isArray(songs) ? songs : songs.tracks;
  let firstId: number | undefined;
  for (let from = 0; from < length; from += BATCH_ENTRIES) {
    const to = from + BATCH_ENTRIES;
    const batch = Array.isArray(songs)
      ? songs.slice(from, to)
      : packEntries(songs.database.collection, songs.tracks.subarray(from, to), true);
    const id = await server.player.call('append', batch, from > 0);
    firstId ??= id;
  }
  if (position === undefined || firstId === undefined) return firstId;
  const ids = Array.from({ length }, (_, i) => firstId + i);
  await server.player.run('queue.move', { ids, index: Number(position) });
  return firstId;
}
