import type { IAudioMetadata, IOptions } from 'music-metadata';
import { type OpenSource, openFileSource } from '../system/file-source.js';
import { isUrl } from './entry.js';
import type { Tags } from './tags.js';

async function openRemote(url: string): Promise<OpenSource> {
  const { openBriefly } = await import('../net/open-briefly.js');
  return openBriefly(url);
}

/** Returns all that music-metadata finds, such as covers and lyrics, or undefined if it fails. */
export async function readMetadata(
  path: string,
  options: IOptions & { fetches?: boolean },
): Promise<IAudioMetadata | undefined> {
  if (isUrl(path) && !options.fetches) return undefined;
  try {
    const { parseMetadata } = await import('./metadata.js');
    const source = await (isUrl(path) ? openRemote(path) : openFileSource(path));
    return await parseMetadata(source, options).finally(() => source.close());
  } catch {
    return undefined;
  }
}

/**
 * Reads a file's tags without blocking. An unreadable file gives no tags, since it may still play.
 * With `isQuick`, the duration is left out if finding it means reading the whole file. A URL is read
 * only with `fetches`.
 */
export async function readTags(
  path: string,
  { isQuick = false, fetches = false } = {},
): Promise<Tags> {
  if (isUrl(path) && !fetches) return {};
  try {
    const { tagsOfSource } = await import('./source-tags.js');
    const source = await (isUrl(path) ? openRemote(path) : openFileSource(path));
    return await tagsOfSource(source, isQuick).finally(() => source.close());
  } catch {
    return {};
  }
}
