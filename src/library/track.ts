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
  /** The file system that it was found on. */
  device: number;
  /** Its drive or folder was out of reach at the last scan. */
  isAway?: boolean;
}

/** What the queue needs of a track. */
export function entryOf(track: Track): Entry {
  const { path, title, artist, album, start, end, duration, replayGain } = track;
  return { path, title, artist, album, start, end, duration, replayGain };
}
