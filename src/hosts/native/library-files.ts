import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { expandHome } from '../../system/folders.js';

export const LIBRARY_FILE = /\.(so|dylib)$/i;

const MULTIARCH: Record<string, string> = {
  x64: 'x86_64-linux-gnu',
  arm64: 'aarch64-linux-gnu',
  arm: 'arm-linux-gnueabihf',
  ia32: 'i386-linux-gnu',
};

/** The folders that environment variables such as `LADSPA_PATH` name. */
export function foldersIn(variables: readonly string[]): string[] {
  return variables
    .flatMap((name) => (process.env[name] ?? '').split(delimiter))
    .filter(Boolean)
    .map((folder) => resolve(expandHome(folder)));
}

/** Where systems install the libraries of a format such as `ladspa`. */
export function usualFolders(format: string): string[] {
  const mac = `Library/Audio/Plug-Ins/${format.toUpperCase()}`;
  const roots =
    process.platform === 'darwin'
      ? ['/opt/homebrew/lib', '/usr/local/lib']
      : ['/usr/local', '/usr'].flatMap((prefix) =>
          ['lib64', `lib/${MULTIARCH[process.arch] ?? ''}`, 'lib'].map((lib) => join(prefix, lib)),
        );
  return [
    join(homedir(), `.${format}`),
    ...(process.platform === 'darwin' ? [join(homedir(), mac), `/${mac}`] : []),
    ...roots.map((root) => join(root, format)),
  ];
}

/** Lists the libraries in `folders`. If two have the same file name, the first folder's wins. */
export async function librariesIn(folders: readonly string[]): Promise<string[]> {
  const byName = new Map<string, string>();
  for (const folder of new Set(folders)) {
    for (const name of (await readdir(folder).catch(() => [])).sort()) {
      if (LIBRARY_FILE.test(name) && !byName.has(name)) byName.set(name, join(folder, name));
    }
  }
  return [...byName.values()];
}
