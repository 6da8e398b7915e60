import { createHash } from 'node:crypto';
import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../system/atomic-file.js';
import { readdir, rm, stat } from '../../system/file-system.js';
import { cacheFolder } from '../../system/folders.js';
import { serve } from '../../system/rpc-server.js';
import { embeddedCover } from '../../tags/covers.js';
import { readMetadata } from '../../tags/read-tags.js';

const KEPT_FILES = 20;
const EXTENSIONS: [RegExp, string][] = [
  [/^\xff\xd8/, 'jpg'],
  [/^\x89PNG/, 'png'],
  [/^RIFF....WEBP/s, 'webp'],
  [/^GIF8/, 'gif'],
  [/^BM/, 'bmp'],
];

async function removeOldest(folder: string): Promise<void> {
  const files = await Promise.all(
    (await readdir(folder)).map(async (name) => {
      const path = join(folder, name);
      return { path, usedMs: (await stat(path).catch(() => undefined))?.mtimeMs ?? 0 };
    }),
  );
  for (const { path } of files.sort((a, b) => b.usedMs - a.usedMs).slice(KEPT_FILES))
    await rm(path, { force: true });
}

/**
 * Copies the picture in a track's tags to the cache, and returns its path. The name comes from the
 * content, since clients cache by URL, and so the tracks of an album share one file.
 */
async function extractArt(track: string): Promise<string | undefined> {
  const bytes = embeddedCover(await readMetadata(track, {}));
  const head = Buffer.from(bytes?.subarray(0, 12) ?? []).toString('latin1');
  const extension = EXTENSIONS.find(([magic]) => magic.test(head))?.[1];
  if (!bytes || !extension) return undefined;
  const folder = join(cacheFolder(), 'covers');
  const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 32);
  const path = join(folder, `${hash}.${extension}`);
  await utimes(path, new Date(), new Date()).catch(async () => {
    await writeAtomically(path, bytes);
    await removeOldest(folder);
  });
  return path;
}

const methods = { extractArt };
export type ArtThread = typeof methods;

serve(methods);
