import type { ReplayGain } from './replay-gain.js';

/** One thing to play: a file or URL, or a slice of one. Times are in seconds. */
export interface Entry {
  /** An absolute path or a URL. */
  path: string;
  title?: string;
  artist?: string;
  album?: string;
  /** Where in the file it starts and ends. */
  start?: number;
  end?: number;
  /** Of the slice, not of the whole file. */
  duration?: number;
  /** The file was not there when the list was read. */
  missing?: boolean;
  gainDb?: number;
  /** From a cue sheet, for this slice rather than for the whole file. */
  replayGain?: ReplayGain;
  /** Silence to play around it. */
  gapBefore?: number;
  gapAfter?: number;
}

export const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);

/** Whether `next` is the very audio that follows `entry` in one file, as on a cue sheet. */
export function isContinuedBy(entry: Entry, next: Entry): boolean {
  const isGapless = !entry.gapAfter && !next.gapBefore;
  return (
    isGapless && entry.path === next.path && entry.end !== undefined && entry.end === next.start
  );
}

/** What a file says of itself. */
export interface Tags {
  title?: string;
  artist?: string;
  album?: string;
  albumArtist?: string;
  disc?: number;
  track?: number;
  year?: number;
  bpm?: number;
  /** In seconds. */
  duration?: number;
  replayGain?: ReplayGain;
}
