import { join } from 'node:path';
import { stat } from '../../system/file-system.js';
import { dataFolder } from '../../system/folders.js';
import { isUrl } from '../../tags/entry.js';
import { Journal } from './journal.js';

/** Names a track: a file or URL, and the start of the slice if the file holds several tracks. */
export interface TrackAddress {
  path: string;
  start?: number;
}

/** What a file is recognised by after it has moved. */
export interface Fingerprint {
  size?: number;
  mtimeMs?: number;
  title?: string;
  artist?: string;
  album?: string;
  duration?: number;
}

/** A line of tracks.jsonl. docs/contributing/user-data.md describes the format. */
export interface TrackLine extends TrackAddress, Fingerprint {
  end?: number;
  rating?: number;
  playedMs?: number;
  movedTo?: string;
}

/** Opens the journal of ratings, listens and moved files. */
export const trackJournal = (): Journal => new Journal(join(dataFolder(), 'tracks.jsonl'));

/** Returns a file's size and mtime, or undefined for a URL or a file that cannot be reached. */
export async function stampOf(path: string): Promise<Fingerprint | undefined> {
  const stats = isUrl(path) ? undefined : await stat(path).catch(() => undefined);
  return stats?.isFile() ? { size: stats.size, mtimeMs: stats.mtimeMs } : undefined;
}

/** Whether nothing has this path. A file that merely cannot be read is not gone. */
export const isGone = (path: string): Promise<boolean> =>
  stat(path).then(
    () => false,
    ({ code }) => code === 'ENOENT' || code === 'ENOTDIR',
  );
