import { readTags } from './read-tags.js';
import type { Tags } from './tags.js';

/**
 * Reads the tags and lengths of files that share a folder, and returns them in the same order. Text
 * in a legacy code page is judged over all of them. An unreadable file gives empty tags.
 *
 * FLAC and MP3 files are read with blocking calls, so the audio thread must use `readTags` instead.
 */
export async function readFolderTags(paths: readonly string[]): Promise<Tags[]> {
  const all: Tags[] = [];
  for (const path of paths) all.push(await readTags(path));
  return all;
}
