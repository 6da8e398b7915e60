import type { Collection } from '../collection.js';
import { isWithin } from '../folders.js';
import type { Track } from '../track.js';
import type { AudioFile } from './find-audio.js';
import { type FirstSeenTimes, identityOf } from './first-seen.js';

/**
 * Returns a function that gives the time at which a file was first seen. A file keeps its time when
 * it is edited or moved. In a folder's first scan, a file counts as added when it was last changed,
 * or else a whole collection would be new on the same day.
 */
export function addedTimes(
  collection: Collection,
  roots: string[],
  known: Map<string, Track[]>,
  files: Map<string, AudioFile>,
  saved: FirstSeenTimes,
): (file: AudioFile) => number {
  const nowMs = Date.now();
  const visited = new Set(collection.visits.map(({ path }) => path));
  const scannedRoots = roots.filter((root) => visited.has(root));
  const vanished = new Map<string, number>();
  for (const [path, [track]] of known)
    if (!files.has(path)) vanished.set(identityOf(track), track.addedMs);
  return (file) =>
    known.get(file.path)?.[0].addedMs ||
    (vanished.size > 0 && vanished.get(identityOf(file))) ||
    saved.of(file) ||
    (scannedRoots.some((root) => isWithin(file.path, root))
      ? nowMs
      : Math.min(nowMs, Math.floor(file.mtimeMs)));
}
