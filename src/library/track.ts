import type { Entry } from '../tags/entry.js';
import type { Tags } from '../tags/tags.js';

/** What the file system says of a file. The file is read again when any of it changes. */
export interface FileStamp {
  size: number;
  mtimeMs: number;
  /** A tag editor can preserve a file's size and mtime, but not its ctime. */
  ctimeMs: number;
  /** A hash of what a cue sheet beside the file says of it. */
  sheetHash?: string;
}

/** One file of the library, or one track of a cue image, with all of its tags. */
export interface Track extends Entry, Tags, FileStamp {
  title: string;
  /** The device number of the file system that holds the file. */
  device: number;
  /** When the library first saw the file, in milliseconds since 1970. */
  addedMs: number;
  /** What the cue sheet says of this track. Undefined unless the track comes from a sheet. */
  fromSheet?: Omit<Entry, 'path'>;
  /** The title is not from a tag, but made from the file's name or the track's number. */
  isUntitled?: true;
  /** The track's drive or folder was offline at the last scan. */
  isAway?: true;
}

/** A track as the socket and `find --json` give it. */
export type TrackRecord = Omit<
  Track,
  'ctimeMs' | 'sheetHash' | 'device' | 'fromSheet' | 'isUntitled' | 'hasCueSheet'
>;

export function recordOf(track: Track): TrackRecord {
  const { ctimeMs, sheetHash, device, fromSheet, isUntitled, hasCueSheet, ...record } = track;
  return record;
}

export const isSameStamp = (a: FileStamp, b: FileStamp): boolean =>
  a.size === b.size &&
  a.mtimeMs === b.mtimeMs &&
  a.ctimeMs === b.ctimeMs &&
  a.sheetHash === b.sheetHash;
