import type { Entry } from '../tags/entry.js';

/** One file of the library, or one track of a cue image. */
export interface Track extends Entry {
  title: string;
  albumArtist?: string;
  composer?: string;
  genre?: string;
  isCompilation?: boolean;
  disc?: number;
  number?: number;
  year?: number;
  /** Changes whenever the file or its cue sheet does. */
  stamp: string;
  /** The device number of the file system that holds the file. */
  device: number;
  /** True when the track's drive or folder was offline at the last scan. */
  isAway?: boolean;
}

/** Converts a track to a queue entry. */
export function entryOf(track: Track): Entry {
  const { path, title, artist, album, start, end, duration, replayGain } = track;
  return { path, title, artist, album, start, end, duration, replayGain };
}
