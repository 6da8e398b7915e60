import { dirname } from 'node:path';
import { folderEntriesSync, lstatSync, statSync } from '../../system/file-system.js';
import { isWithin } from '../folders.js';
import type { Track } from '../track.js';

type FolderState = { device: number; isEmpty: boolean } | 'gone' | 'unreachable';

function stateOf(folder: string): FolderState {
  try {
    return { device: statSync(folder).dev, isEmpty: folderEntriesSync(folder).length === 0 };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT') return code === 'ENOTDIR' || code === 'ELOOP' ? 'gone' : 'unreachable';
    // A dangling symbolic link means that the drive behind it is not mounted.
    return lstatSync(folder, { throwIfNoEntry: false }) ? 'unreachable' : 'gone';
  }
}

/**
 * Returns a test for tracks that a scan did not find: true if the track's drive or folder is
 * offline, false if the track was deleted. `devices` are the file systems on which the scan found
 * music.
 */
export function offlineChecker(roots: string[], devices: Set<number>): (track: Track) => boolean {
  const states = new Map<string, FolderState>();
  return ({ path, device }) => {
    if (!roots.some((root) => isWithin(path, root))) return false;
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      const state = states.get(folder) ?? stateOf(folder);
      states.set(folder, state);
      const isRoot = roots.includes(folder);
      if (state === 'unreachable' || (state === 'gone' && isRoot)) return true;
      if (state === 'gone') continue;
      if (state.isEmpty && isRoot) return true;
      // A drive's device number can change at a restart, so a different number alone proves
      // nothing.
      return state.device !== device && (state.isEmpty || !devices.has(state.device));
    }
  };
}
