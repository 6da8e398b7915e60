// MPD saves a playlist with paths that start at its music folder. Such a file works as it is when
// it is copied among the named playlists.
import { join, relative } from 'node:path';
import { Disk } from '../../playlist/disk.js';
import { expandInputs } from '../../playlist/inputs.js';
import { TimeSlicer } from '../../system/time-slicer.js';
import type { Entry } from '../../tags/entry.js';
import { isWithin } from '../folders.js';

/** MPD names a track of a cue sheet as if the sheet were a folder. */
const SHEET_TRACK = /^(.+)[\\/]track(\d{3,4})$/;

async function tracksOf(sheet: string): Promise<Entry[]> {
  const tracks: Entry[] = [];
  for await (const batch of expandInputs([sheet], { onProblem() {} })) tracks.push(...batch);
  return tracks;
}

/**
 * Looks in each of `roots` for the entries that are missing from `listFolder`, and mends those that
 * it finds. `movedPath` tells where a file is now.
 */
export async function findInLibrary(
  entries: readonly Entry[],
  listFolder: string,
  roots: readonly string[],
  movedPath = (path: string): string => path,
): Promise<void> {
  const slicer = new TimeSlicer(new AbortController().signal);
  const disk = new Disk(slicer);
  const sheets = new Map<string, Entry[]>();
  async function find(path: string): Promise<Entry | undefined> {
    const file = (await disk.find(path)) ?? (await disk.find(movedPath(path)));
    if (file?.kind === 'file') return { path: file.path };
    const [, sheet, number] = SHEET_TRACK.exec(path) ?? [];
    if (!sheet || (await disk.find(sheet))?.kind !== 'file') return undefined;
    if (!sheets.has(sheet)) sheets.set(sheet, await tracksOf(sheet));
    return sheets.get(sheet)?.[Number(number) - 1];
  }
  for (const entry of entries) {
    if (slicer.isDue) await slicer.rest();
    for (const root of roots) {
      if (!entry.missing || !isWithin(entry.path, listFolder)) break;
      const found = await find(join(root, relative(listFolder, entry.path)));
      if (found) Object.assign(entry, { missing: undefined }, found);
    }
  }
}
