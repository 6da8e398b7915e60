import { resolve } from 'node:path';
import type { Config } from '../../../system/config.js';
import { expandHome } from '../../../system/folders.js';
import { completePath } from '../../path-prompt.js';
import type { Context } from '../../view.js';
import { withTilde } from './format.js';

const known = new WeakMap<Config, string[]>();

/** The library's folders, as `loadFolders` last found them. */
export const libraryFolders = ({ config }: Context): string[] => known.get(config) ?? [];

export async function loadFolders(context: Context): Promise<string[]> {
  known.set(context.config, await context.call('library.folders'));
  return libraryFolders(context);
}

export async function setInLibrary(context: Context, path: string, isIn: boolean): Promise<void> {
  await context.call(isIn ? 'library.add-folder' : 'library.remove-folder', { path });
  await loadFolders(context);
  context.say(`${withTilde(path)} is ${isIn ? 'now' : 'no longer'} a library folder`);
}

/** Asks for a folder to add, or lets one of `removable` be removed. */
export async function editFolders(context: Context, removable: string[]): Promise<void> {
  const items = removable.map((value) => ({ label: `Remove ${withTilde(value)}`, value }));
  const choice =
    items.length === 0
      ? ''
      : await context.pick({
          title: 'Library folders',
          items: [{ label: 'Add a folder…', value: '' }, ...items],
        });
  if (choice) return setInLibrary(context, choice, false);
  if (choice === undefined) return;
  const typed = await context.prompt({ label: 'Music folder: ', complete: completePath });
  if (typed) await setInLibrary(context, resolve(expandHome(typed)), true);
}
