import { readdir } from 'node:fs/promises';
import { basename, dirname, join, parse } from 'node:path';

const STEMS = ['cover', 'folder', 'front', 'album', 'albumart'];
const PICTURE = /\.(jpe?g|png|webp|bmp|gif)$/i;
const DISC = /^(cd|dis[ck])[ _-]*\d+$/i;

const stemOf = (file: string): string => parse(file).name.normalize().toLowerCase();

/** The picture that goes with an audio file: beside it, or above it in a folder such as `CD 1`. */
export async function coverOf(path: string): Promise<string | undefined> {
  const own = dirname(path);
  for (const folder of DISC.test(basename(own)) ? [own, dirname(own)] : [own]) {
    const pictures = (await readdir(folder).catch(() => [])).filter((name) => PICTURE.test(name));
    for (const stem of [stemOf(path), ...STEMS]) {
      const name = pictures.find((each) => stemOf(each) === stem);
      if (name) return join(folder, name);
    }
  }
  return undefined;
}
