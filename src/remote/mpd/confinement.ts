import { basename, dirname, join } from 'node:path';
import { isWithin } from '../../library/folders.js';
import { folderEntriesSync, realpathSync } from '../../system/file-system.js';

interface Folder {
  /** The path with its links resolved. It is undefined behind a link that leads nowhere. */
  real: string | undefined;
  isInside: boolean;
  /** The names of the links in the folder, or undefined if the folder cannot be listed. */
  links: ReadonlySet<string> | undefined;
}

const NO_LINKS: ReadonlySet<string> = new Set();

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

function linksIn(folder: string): ReadonlySet<string> | undefined {
  try {
    const links = folderEntriesSync(folder).filter((entry) => entry.isSymbolicLink());
    return links.length === 0 ? NO_LINKS : new Set(links.map(({ name }) => name));
  } catch (error) {
    // The songs of a drive that is not mounted stay in the library.
    return (error as NodeJS.ErrnoException).code === 'ENOENT' ? NO_LINKS : undefined;
  }
}

/**
 * Returns those of `paths` that lie in the library's folders by name, but whose files lie outside
 * all of them. It lists each folder once, and resolves only the links.
 */
export function pathsLinkedOut(
  paths: Iterable<string | undefined>,
  libraryFolders: readonly string[],
): Set<string> {
  const roots = new Map(libraryFolders.map((path) => [path, realPathOf(path) ?? path]));
  const realRoots = [...roots.values()];
  const isInside = (real: string | undefined): boolean =>
    real !== undefined && realRoots.some((root) => isWithin(real, root));
  const isPlain = ({ links }: Folder, path: string): boolean =>
    links === NO_LINKS || links?.has(basename(path)) === false;
  const folders = new Map<string, Folder>();

  function resolveFolder(path: string): string | undefined {
    if (dirname(path) === path) return path;
    const parent = folderAt(dirname(path));
    if (!isPlain(parent, path)) return realPathOf(path);
    return parent.real && join(parent.real, basename(path));
  }

  function folderAt(path: string): Folder {
    let folder = folders.get(path);
    if (folder) return folder;
    const real = roots.get(path) ?? resolveFolder(path);
    folder = { real, isInside: isInside(real), links: linksIn(path) };
    folders.set(path, folder);
    return folder;
  }

  const outside = new Set<string>();
  for (const path of paths) {
    if (path === undefined || !libraryFolders.some((folder) => isWithin(path, folder))) continue;
    const folder = folderAt(dirname(path));
    if (!(isPlain(folder, path) ? folder.isInside : isInside(realPathOf(path)))) outside.add(path);
  }
  return outside;
}
