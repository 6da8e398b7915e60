// A folder's digest is a sum over its names and its files' stamps, so it does not depend on their
// order. Most scans find no change, and digests prove that without sorting or building anything.
import type { Stats } from 'node:fs';
import { sep } from 'node:path';
import { formatByName, isAudioName, isHiddenName } from '../../playlist/kinds.js';
import { folderEntriesSync, statSync } from '../../system/file-system.js';
import type { TimeSlicer } from '../../system/time-slicer.js';
import type { Collection, Visit } from '../collection.js';
import { isWithin } from '../folders.js';

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

const mixLarge = (hash: number, value: number): number =>
  mix(mix(hash, value % 2 ** 32), value / 2 ** 32);

export function withName(digest: number, name: string): number {
  let hash = 1;
  for (let i = 0; i < name.length; i++) hash = mix(hash, name.charCodeAt(i));
  return (digest + hash) | 0;
}

export function withStats(digest: number, { size, mtimeMs, ctimeMs, dev }: Stats): number {
  const times = mixLarge(mixLarge(1, 1000 * mtimeMs), 1000 * ctimeMs);
  return (digest + mixLarge(mixLarge(times, size), dev)) | 0;
}

function isUnchanged({ path, mtimeMs, inode, digest }: Visit): boolean {
  try {
    const stats = statSync(path);
    if (stats.mtimeMs !== mtimeMs || stats.ino !== inode) return false;
    let sum = 0;
    for (const { name } of folderEntriesSync(path)) {
      if (isHiddenName(name)) continue;
      sum = withName(sum, name);
      if (!isAudioName(name) && formatByName(name) !== 'cue') continue;
      const file = statSync(path + sep + name);
      if (file.isFile()) sum = withStats(sum, file);
    }
    return sum === digest;
  } catch {
    return false;
  }
}

/** Returns true if a scan of `roots` would find no change, and false if it might find one. */
export async function matchesDigests(
  collection: Collection,
  roots: string[],
  slicer: TimeSlicer,
): Promise<boolean> {
  const folders = collection.visits.filter(({ inode }) => inode !== undefined);
  if (collection.column('isAway').values.length > 1 || roots.length === 0) return false;
  if (!roots.every((root) => folders.some(({ path }) => path === root))) return false;
  const isPlain = ({ path, isIrregular }: Visit): boolean =>
    !isIrregular && roots.some((root) => isWithin(path, root));
  if (!folders.every(isPlain)) return false;
  for (const visit of folders) {
    if (!isUnchanged(visit)) return false;
    if (slicer.isDue) await slicer.rest();
  }
  return true;
}
