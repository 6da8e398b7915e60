import { mkdir, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

let count = 0;

/** Replaces a file atomically. A symbolic link is followed, and an existing file keeps its mode. */
export async function writeAtomically(
  path: string,
  content: string | Uint8Array | AsyncIterable<string>,
  newMode?: number,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const mode = (await stat(target).catch(() => undefined))?.mode ?? newMode;
  const temporary = join(dirname(target), `.chainplay-${process.pid}-${count++}.tmp`);
  await mkdir(dirname(target), { recursive: true });
  try {
    const file = await open(temporary, 'w', mode);
    try {
      // `open` applied the umask, so set the mode again. Some file systems do not support modes.
      if (mode !== undefined) await file.chmod(mode).catch(() => {});
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}
