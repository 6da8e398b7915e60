import { createHash } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import { type WalkContext, walkFolder } from '../../playlist/folder.js';
import type { Details } from '../../playlist/formats/item.js';
import { causeOf } from '../../system/errors.js';
import { isWithin } from '../folders.js';

export type CueTrack = Details & { number: number };

export interface AudioFile {
  path: string;
  stamp: string;
  device: number;
  cueTracks?: CueTrack[];
}

/** Drops each folder that lies inside another, following links, so that no file is listed twice. */
async function outermost(folders: string[]): Promise<string[]> {
  const real = await Promise.all(folders.map((folder) => realpath(folder).catch(() => folder)));
  const covers = (outer: number, inner: number): boolean =>
    real[outer] === real[inner]
      ? outer < inner
      : isWithin(real[inner], real[outer]) && !real[inner].slice(real[outer].length).includes('/.');
  return folders.filter((_, inner) => !folders.some((_, outer) => covers(outer, inner)));
}

/** Lists the audio files under `folders`, without opening them. */
export async function findAudio(
  folders: string[],
  context: WalkContext,
  onCount: (files: number) => void,
): Promise<Map<string, AudioFile>> {
  const files = new Map<string, AudioFile>();

  async function addFile(path: string, cueTracks?: CueTrack[]): Promise<void> {
    try {
      const { size, mtimeMs, ctimeMs, dev } = await stat(path);
      // A tag editor can preserve a file's size and mtime, but not its ctime.
      const identity = JSON.stringify([size, mtimeMs, ctimeMs, cueTracks]);
      const stamp = createHash('sha1').update(identity).digest('base64').slice(0, 11);
      files.set(path, { path, stamp, device: dev, cueTracks });
      onCount(files.size);
    } catch (error) {
      context.onProblem(path, causeOf(error));
    }
  }

  for (const folder of await outermost(folders)) {
    await walkFolder(folder, { isRecursive: true }, context, async (find) => {
      if (!('sheet' in find)) return find.isMissing ? undefined : addFile(find.file);
      const byFile = new Map<string, CueTrack[]>();
      for (const [index, item] of find.sheet.items.entries()) {
        const target = await context.playlists.locate(find.sheet, item);
        if (target?.kind !== 'file') continue;
        if (!byFile.has(target.path)) byFile.set(target.path, []);
        byFile.get(target.path)?.push({ ...item.details, number: index + 1 });
      }
      for (const [path, cueTracks] of byFile) await addFile(path, cueTracks);
    });
  }
  return files;
}
