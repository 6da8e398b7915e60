import type { ReplayGain } from './replay-gain.js';

export type { Tags } from './tags.js';

/** The byte orders of a CD image with no header, which is 16-bit stereo at 44.1 kHz. */
export const RAW_FORMATS = ['s16le', 's16be'] as const;
export type RawFormat = (typeof RAW_FORMATS)[number];
export const CD_BYTES_PER_SECOND = 176_400;

/** One thing to play: a file or URL, or a slice of one. Times are in seconds. */
export interface Entry {
  /** An absolute path or a URL. */
  path: string;
  title?: string;
  artist?: string;
  album?: string;
  /** What a cue sheet says of the album, and the track's number in the sheet. */
  albumArtist?: string;
  disc?: number;
  track?: number;
  year?: number;
  genre?: string;
  composer?: string;
  /** The start and end of the slice within the file. */
  start?: number;
  end?: number;
  /** The duration of the slice, not of the whole file. */
  duration?: number;
  /** The file was not there when the list was read. */
  missing?: boolean;
  gainDb?: number;
  /** ReplayGain from a cue sheet, which applies to this slice and not to the whole file. */
  replayGain?: ReplayGain;
  /** Seconds of silence to play before and after the entry. */
  gapBefore?: number;
  gapAfter?: number;
  /** The file is a CD image with no header, in this format. */
  rawFormat?: RawFormat;
  /** The audio has a CD's pre-emphasis, which is undone as it plays. */
  hasEmphasis?: boolean;
}

export const STDIN_PATH = '/dev/stdin';

/** Whether `path` is standard input or a shell's `<(...)`, which only one process can read. */
export const isInheritedPath = (path: string): boolean =>
  path === STDIN_PATH || /^\/(dev|proc\/self)\/fd\//.test(path);

/** Replaces `-` with the path of standard input. */
export const withStdinPath = (inputs: readonly string[]): string[] =>
  inputs.map((input) => (input === '-' ? STDIN_PATH : input));

export const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);

/**
 * Whether `next` starts exactly where `entry` ends in the same file, as tracks of a cue sheet do.
 */
export function isContinuedBy(entry: Entry, next: Entry): boolean {
  const isGapless = !entry.gapAfter && !next.gapBefore;
  return (
    isGapless && entry.path === next.path && entry.end !== undefined && entry.end === next.start
  );
}
