import { join } from 'node:path';
import { isHiddenName } from '../playlist/kinds.js';
import { type FolderEntry, folderEntries, stat } from '../system/file-system.js';
import { expandHome } from '../system/folders.js';
import type { Context } from './view.js';

async function entriesOf(folder: string): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  for await (const entry of folderEntries(folder)) entries.push(entry);
  return entries;
}

/** Returns the paths that start with `text`, for Tab completion. Folders end in a slash. */
export async function completePath(text: string): Promise<string[]> {
  if (text === '~') return ['~/'];
  const slashed = process.platform === 'win32' ? text.replaceAll('\\', '/') : text;
  const typed = text.slice(0, slashed.lastIndexOf('/') + 1);
  const start = text.slice(typed.length);
  const folder = expandHome(typed || '.');
  const entries = await entriesOf(folder).catch(() => []);
  const paths = entries
    .filter(({ name }) => name.startsWith(start) && (start || !isHiddenName(name)))
    .map(async (entry) => {
      const target = entry.isSymbolicLink()
        ? await stat(join(folder, entry.name)).catch(() => entry)
        : entry;
      return typed + entry.name + (target.isDirectory() ? '/' : '');
    });
  return (await Promise.all(paths)).sort();
}

/** Asks for a file, folder, playlist or URL. */
export async function askForInput(
  context: Context,
  label: string,
  complete = completePath,
): Promise<string[] | undefined> {
  const text = (await context.prompt({ label, complete }))?.trim();
  // A terminal puts quotes around a file that is dropped on it.
  return text ? [text.replace(/^(['"])(.*)\1$/, '$2')] : undefined;
}
