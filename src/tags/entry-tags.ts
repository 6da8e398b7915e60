import { chaptersOfSlice } from './chapters.js';
import type { Entry } from './entry.js';
import type { Chapter, Tags } from './tags.js';

/** What is known of a track beyond its title, artist and album. */
export interface TrackDetails {
  /** Each of the track's artists. The list is empty if none is known. */
  readonly artists: readonly string[];
  /** The artist of the whole album. */
  readonly albumArtist?: string;
  /** The number of the disc in its set. */
  readonly disc?: number;
  /** The track's number on its disc, or on its side of a record. */
  readonly track?: number;
  /** The year of the first release if the tags give it, and otherwise that of this edition. */
  readonly year?: number;
  /** The genre, or several joined by ", ". */
  readonly genre?: string;
  /** Who wrote the music. */
  readonly composer?: string;
  /** The chapters in order, with starts in seconds from the track's start. It may be empty. */
  readonly chapters: readonly Chapter[];
}

/** Combines an entry with its file's tags. What the playlist or cue sheet says comes first. */
export function detailsOf(entry: Entry, tags: Tags = {}): TrackDetails {
  const { artist = tags.artist } = entry;
  const isSlice = Boolean(entry.start) || entry.end !== undefined;
  const chapters = isSlice ? chaptersOfSlice(tags.chapters ?? [], entry) : (tags.chapters ?? []);
  return {
    artists: (artist === tags.artist && tags.artists) || (artist ? [artist] : []),
    albumArtist: entry.albumArtist ?? tags.albumArtist,
    disc: entry.disc ?? tags.disc,
    track: entry.track ?? tags.track,
    year: entry.year ?? tags.year,
    genre: entry.genre ?? tags.genre,
    composer: entry.composer ?? tags.composer,
    // An image often has a chapter for each track of its cue sheet, which adds nothing to one.
    chapters: isSlice && chapters.length === 1 ? [] : chapters,
  };
}
