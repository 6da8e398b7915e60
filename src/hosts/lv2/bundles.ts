import { createHash } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { stampOf } from '../../plugin-runtime/file-stamp.js';
import { foldersIn, usualFolders } from '../native/library-files.js';

export const digest = (text: string): string => createHash('sha1').update(text).digest('hex');

/** The folders to search. As in every LV2 host, `LV2_PATH` replaces the usual ones. */
export function lv2Folders(): string[] {
  if (process.env.LV2_PATH) return [...new Set(foldersIn(['LV2_PATH']))];
  return [...usualFolders('lv2'), join(homedir(), '.local/lib/lv2')];
}

const namesIn = async (folder: string): Promise<string[]> =>
  (await readdir(folder).catch(() => [])).sort();

/** Returns the path of each installed bundle, with a text that changes when its data files do. */
export async function installedBundles(): Promise<Map<string, string>> {
  const inFolder = async (folder: string): Promise<string[]> =>
    (await namesIn(folder)).map((name) => join(folder, name));
  const stamped = async (bundle: string): Promise<[string, string][]> => {
    const names = await namesIn(bundle);
    if (!names.includes('manifest.ttl')) return [];
    const files = names.filter((name) => name.endsWith('.ttl')).map((name) => join(bundle, name));
    return [[bundle, digest([...files, ...(await Promise.all(files.map(stampOf)))].join('\n'))]];
  };
  const candidates = (await Promise.all(lv2Folders().map(inFolder))).flat();
  return new Map((await Promise.all(candidates.map(stamped))).flat());
}
