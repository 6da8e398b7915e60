import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { link, lstat, open, realpath, rename, rm, stat } from './file-system.js';
import { makeFolder } from './folders.js';
import { removeLeftovers, temporaryName } from './temporary-files.js';

/** What a file is written from. */
export type Content = string | Uint8Array | AsyncIterable<string | Uint8Array>;

const sweptFolders = new Set<string>();

/** Unlike a rename, a hard link fails when the name is taken. */
async function moveWithoutReplacing(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (await lstat(to).catch(() => undefined)) throw error;
    // Some file systems, such as FAT, have no hard links.
    return rename(from, to);
  }
  await rm(from);
}

/**
 * Writes one of chainplay's own files atomically; for a path that the user names, use
 * `writeUserFile`. A symbolic link is followed, and an existing file keeps its mode. With
 * `isExclusive`, it fails if the file exists.
 */
export async function writeAtomically(
  path: string,
  content: Content,
  newMode?: number,
  isExclusive = false,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const mode = (await stat(target).catch(() => undefined))?.mode ?? newMode;
  const folder = dirname(target);
  const temporary = join(folder, temporaryName());
  await makeFolder(folder);
  if (!sweptFolders.has(folder)) {
    sweptFolders.add(folder);
    await removeLeftovers(folder);
  }
  try {
    const file = await open(temporary, 'wx', mode);
    try {
      // `open` applied the umask, so set the mode again. Some file systems do not support modes.
      if (mode !== undefined) await file.chmod(mode).catch(() => {});
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await (isExclusive ? moveWithoutReplacing : rename)(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}
