import { mkdir, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

let count = 0;

/** Replaces a file whole or not at all. A link is followed, and the file's mode is kept. */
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
      // The umask has had its say in `open`. Some file systems have no modes.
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
