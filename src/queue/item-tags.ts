import { withoutPassword } from '../net/address.js';
import { readTags } from '../tags/read-tags.js';
import type { Item } from './queue.js';

/** An item as it is shown. Times are in seconds. */
export interface QueueEntry {
  /** Stays the same while it is in the queue. */
  readonly id: number;
  /** Without the password that a URL may hold. */
  readonly path: string;
  readonly title?: string;
  readonly artist?: string;
  readonly album?: string;
  /** Where it starts and ends in its file, when it is only a part of one. */
  readonly start?: number;
  readonly end?: number;
  readonly duration?: number;
  /** The file was not found. */
  readonly missing: boolean;
  /** Why it did not play the last time it was tried. */
  readonly fault?: string;
}

/** What the list said of an item, and for the rest what its tags say. */
export function describeItem({ id, entry, tags = {}, fault }: Item): QueueEntry {
  const path = withoutPassword(entry.path);
  const { start, end, artist = tags.artist, album = tags.album } = entry;
  // M3U and PLS have one field, which most programs fill with both names.
  const isBoth = artist && entry.title?.startsWith(`${artist} - `);
  const title = isBoth ? entry.title?.slice(artist.length + 3) : (entry.title ?? tags.title);
  const last = end ?? tags.duration;
  const duration = last === undefined ? entry.duration : Math.max(0, last - (start ?? 0));
  return {
    id,
    path,
    title,
    artist,
    album,
    start,
    end,
    duration,
    missing: Boolean(entry.missing),
    fault,
  };
}

/** Reads an item's tags into it. For one that is playing, its decoder tells the duration. */
export async function loadTags(item: Item, isPlaying: boolean): Promise<void> {
  const tags = await readTags(item.entry.path, { isQuick: isPlaying, fetches: isPlaying });
  item.tags = { ...tags, duration: tags.duration ?? item.tags?.duration };
}
