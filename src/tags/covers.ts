import { basename, dirname, join, parse } from 'node:path';
import type { IAudioMetadata } from 'music-metadata';
import { readdir } from '../system/file-system.js';

const STEMS = ['cover', 'folder', 'front', 'album', 'albumart'];
const PICTURE = /\.(jpe?g|png|webp|bmp|gif)$/i;
const DISC = /^(cd|dis[ck])[ _-]*\d+$/i;

const stemOf = (file: string): string => parse(file).name.normalize().toLowerCase();

/** Lists the cover images beside an audio file, or above a folder such as `CD 1`, best first. */
export async function coverFiles(path: string, folder = dirname(path)): Promise<string[]> {
  const pictures = (await readdir(folder).catch(() => [])).filter((name) => PICTURE.test(name));
  const files = [...new Set([stemOf(path), ...STEMS])]
    .flatMap((stem) => pictures.filter((name) => stemOf(name) === stem))
    .map((name) => join(folder, name));
  const looksUp = files.length === 0 && DISC.test(basename(folder));
  return looksUp ? coverFiles(path, dirname(folder)) : files;
}

/** Returns the front cover in a file's tags, or else the first picture there. */
export function embeddedCover(metadata?: IAudioMetadata): Uint8Array | undefined {
  const pictures = metadata?.common.picture ?? [];
  return (pictures.find(({ type = '' }) => /front/i.test(type)) ?? pictures[0])?.data;
}
