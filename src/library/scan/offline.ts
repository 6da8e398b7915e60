import { lstatSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin } from '../folders.js';
import type { Track } from '../track.js';

type Look = { device: number; isEmpty: boolean } | 'gone' | 'unreachable';

function lookAt(folder: string): Look {
  try {
    return { device: statSync(folder).dev, isEmpty: readdirSync(folder).length === 0 };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT') return code === 'ENOTDIR' || code === 'ELOOP' ? 'gone' : 'unreachable';
    // A link that is still there leads to a drive that is not.
    return lstatSync(folder, { throwIfNoEntry: false }) ? 'unreachable' : 'gone';
  }
}

/**
 * For a track that a scan did not find: whether it is only out of reach, rather than deleted.
 * `devices` are those on which the scan did find music.
 */
export function absenceJudge(roots: string[], devices: Set<number>): (track: Track) => boolean {
  const looks = new Map<string, Look>();
  return ({ path, device }) => {
    if (!roots.some((root) => isWithin(path, root))) return false;
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      const look = looks.get(folder) ?? lookAt(folder);
      looks.set(folder, look);
      const isRoot = roots.includes(folder);
      if (look === 'unreachable' || (look === 'gone' && isRoot)) return true;
      if (look === 'gone') continue;
      if (look.isEmpty && isRoot) return true;
      // A drive can have another number after a restart, so that alone proves nothing.
      return look.device !== device && (look.isEmpty || !devices.has(look.device));
    }
  };
}
