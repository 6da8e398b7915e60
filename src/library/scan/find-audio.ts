import { createHash } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import { type WalkContext, walkFolder } from '../../playlist/folder.js';
import type { Details } from '../../playlist/formats/item.js';
import { causeOf } from '../../system/errors.js';
import { isWithin } from '../folders.js';

/** A track of a cue sheet. */
export type Slice = Details & { number: number };

export interface AudioFile {
  path: string;
  stamp: string;
  device: number;
  slices?: Slice[];
}

/** A folder that lies within another, by whatever links, would be listed twice. */
async function outermost(folders: string[]): Promise<string[]> {
  const real = await Promise.all(folders.map((folder) => realpath(folder).catch(() => folder)));
  const covers = (outer: number, inner: number): boolean =>
    real[outer] === real[inner]
      ? outer < inner
      : isWithin(real[inner], real[outer]) && !real[inner].slice(real[outer].length).includes('/.');
  return folders.filter((_, inner) => !folders.some((_, outer) => covers(outer, inner)));
}

/** Finds the audio under `folders` without opening any of it. */
export async function survey(
  folders: string[],
  context: WalkContext,
  onCount: (files: number) => void,
): Promise<Map<string, AudioFile>> {
  const files = new Map<string, AudioFile>();

  async function note(path: string, slices?: Slice[]): Promise<void> {
    try {
      const { size, mtimeMs, ctimeMs, dev } = await stat(path);
      // Tag editors can keep a file's size and its time of writing, but not its time of change.
      const facts = JSON.stringify([size, mtimeMs, ctimeMs, slices]);
      const stamp = createHash('sha1').update(facts).digest('base64').slice(0, 11);
      files.set(path, { path, stamp, device: dev, slices });
      onCount(files.size);
    } catch (error) {
      context.onProblem(path, causeOf(error));
    }
  }

  for (const folder of await outermost(folders)) {
    await walkFolder(folder, { isRecursive: true }, context, async (find) => {
      if (!('sheet' in find)) return find.isMissing ? undefined : note(find.file);
      const byFile = new Map<string, Slice[]>();
      for (const [index, item] of find.sheet.items.entries()) {
        const target = await context.playlists.locate(find.sheet, item);
        if (target?.kind !== 'file') continue;
        if (!byFile.has(target.path)) byFile.set(target.path, []);
        byFile.get(target.path)?.push({ ...item.details, number: index + 1 });
      }
      for (const [path, slices] of byFile) await note(path, slices);
    });
  }
  return files;
}
