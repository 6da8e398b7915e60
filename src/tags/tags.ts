import type { ReplayGain } from './replay-gain.js';

/** A named part of a file, such as a chapter of an audiobook. It lasts until the next one. */
export interface Chapter {
  /** The chapter's name. */
  title: string;
  /** Seconds from the start of the file. */
  start: number;
}

/** The form of a file's audio, as far as its header tells. */
export interface AudioFormat {
  sampleRate: number;
  channels?: number;
  /** Undefined for a lossy format. */
  bits?: number;
}

/**
 * What a file says of itself, whatever its format. A field that the file lacks is undefined, and no
 * text or list is empty. Text is trimmed, on one line, and at most 1,000 characters long.
 */
export interface Tags {
  title?: string;
  /** The credit to show: the one artist, or all of them joined by ", ". */
  artist?: string;
  /** Each artist under whom the track is found. Present whenever `artist` is. */
  artists?: string[];
  album?: string;
  albumArtist?: string;
  disc?: number;
  /** The side of a record or tape, in capitals. Tracks sort by disc, then side, then track. */
  side?: string;
  /** The number on the disc, or on the side if there is one: `B1` is side B, track 1. */
  track?: number;
  /** The year of the first release where the file gives it, and otherwise that of this edition. */
  year?: number;
  /** The one genre, or all of them joined by ", ". */
  genre?: string;
  /** Each genre. Present whenever `genre` is. */
  genres?: string[];
  composer?: string;
  /** The composition that the track is a part of, such as a symphony. */
  work?: string;
  movement?: string;
  movementNumber?: number;
  /** The names to file under, such as "Example, Ada". */
  titleSort?: string;
  artistSort?: string;
  albumSort?: string;
  albumArtistSort?: string;
  composerSort?: string;
  isCompilation?: true;
  /** The MusicBrainz ids of the recording, the release, the first artist and the album's artist. */
  recordingId?: string;
  releaseId?: string;
  artistId?: string;
  albumArtistId?: string;
  bpm?: number;
  /** In seconds. */
  duration?: number;
  format?: AudioFormat;
  replayGain?: ReplayGain;
  /** In the order of their starts. */
  chapters?: Chapter[];
  /** The file holds a cue sheet, so it may be several tracks. */
  hasCueSheet?: true;
}
