import { resolve } from 'node:path';
import { Library } from '../../../library/library.js';
import type { Config } from '../../../system/config.js';
import { expandHome } from '../../../system/folders.js';
import { completePath } from '../../path-prompt.js';
import type { Context } from '../../view.js';
import { withTilde } from './format.js';

const libraries = new WeakMap<Config, Library>();

/** Returns the library that the views of a screen share, creating it on first use. */
export function libraryOf(context: Context): Library {
  const { config } = context;
  const library =
    libraries.get(config) ??
    new Library(config.library.folders, {
      changed: () => context.redraw(),
      warn: (text) => context.say(text, 'warn'),
    });
  libraries.set(config, library);
  return library;
}

export async function setInLibrary(context: Context, folder: string, isIn: boolean): Promise<void> {
  const library = libraryOf(context);
  await (isIn ? library.addFolder(folder) : library.removeFolder(folder));
  context.say(`${withTilde(folder)} is ${isIn ? 'now' : 'no longer'} a library folder`);
}

/** Asks for a folder to add, or lets one be removed. */
export async function editFolders(context: Context): Promise<void> {
  const library = libraryOf(context);
  await library.load();
  const removable = library.collection?.length || !library.folders.isDefault;
  const items = (removable ? library.folders.all : []).map((value) => ({
    label: `Remove ${withTilde(value)}`,
    value,
  }));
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
