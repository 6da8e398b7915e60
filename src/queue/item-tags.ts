import { withoutPassword } from '../net/address.js';
import { isUrl } from '../tags/entry.js';
import { readTags } from '../tags/read-tags.js';
import type { Item } from './queue.js';

/** A track in the queue, as `list` describes it. */
export interface QueueEntry {
  /** Identifies the track for as long as it is in the queue, wherever it is moved. */
  readonly id: number;
  /** The file's path, or the URL with any password removed. */
  readonly path: string;
  /** The title from the playlist, or else from the file's tags. */
  readonly title?: string;
  /** The artist from the playlist, or else from the file's tags. */
  readonly artist?: string;
  /** The album from the playlist, or else from the file's tags. */
  readonly album?: string;
  /** The album's artist, from the cue sheet or the file's tags. */
  readonly albumArtist?: string;
  /** The composer, from the cue sheet or the file's tags. */
  readonly composer?: string;
  /** The genre, or all of them joined by ", ". */
  readonly genre?: string;
  /** The year of the first release. */
  readonly year?: number;
  /** The track's number on its disc. */
  readonly track?: number;
  /** The composition that the track is a part of, such as a symphony. */
  readonly work?: string;
  /** The name of the track's part of the work. */
  readonly movement?: string;
  /** The number of the track's part of the work. */
  readonly movementNumber?: number;
  /** Where the track starts in its file, in seconds, if it is only a part of the file. */
  readonly start?: number;
  /** Where the track ends in its file, in seconds, if it is only a part of the file. */
  readonly end?: number;
  /** The track's length in seconds, once that is known. */
  readonly duration?: number;
  /** Whether the file was missing when the track was queued. */
  readonly missing: boolean;
  /** The error from the last attempt to play the track. */
  readonly fault?: string;
}

/** Describes an item for display. Fields from its playlist take priority over its tags. */
export function describeItem({ id, entry, tags = {}, fault }: Item): QueueEntry {
  const path = withoutPassword(entry.path);
  const { start, end, artist = tags.artist, album = tags.album } = entry;
  // M3U and PLS have only a title field, which most programs fill with "artist - title".
  const isBoth = artist && entry.title?.startsWith(`${artist} - `);
  const title = isBoth ? entry.title?.slice(artist.length + 3) : (entry.title ?? tags.title);
  // What a disc image says of one track is not true of its slices.
  const ofFile = start === undefined && end === undefined ? tags : {};
  const last = end ?? tags.duration;
  const duration = last === undefined ? entry.duration : Math.max(0, last - (start ?? 0));
  return {
    id,
    path,
    title,
    artist,
    album,
    albumArtist: entry.albumArtist ?? tags.albumArtist,
    composer: entry.composer ?? tags.composer,
    genre: entry.genre ?? tags.genre,
    year: entry.year ?? tags.year,
    track: entry.track ?? ofFile.track,
    work: ofFile.work,
    movement: ofFile.movement,
    movementNumber: ofFile.movementNumber,
    start,
    end,
    duration,
    missing: Boolean(entry.missing),
    fault,
  };
}

/**
 * Reads an item's tags into it. For a playing item the read is quick, and may leave the duration to
 * the decoder.
 */
export async function loadTags(item: Item, isPlaying: boolean): Promise<void> {
  const tags = await readTags(item.entry.path, { isQuick: isPlaying, fetches: isPlaying });
  item.tags = { ...tags, duration: tags.duration ?? item.tags?.duration };
}

/** URLs are left out, so that listing the queue makes no network requests. */
export function needsTags({ tags, entry }: Item): boolean {
  return !tags && !entry.missing && !isUrl(entry.path);
}
