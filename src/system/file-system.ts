// The functions of `node:fs` for paths of the user's music and playlists, whose names may not be
// UTF-8. file-names.ts explains how a string holds such a name.
import * as fs from 'node:fs';
import * as promises from 'node:fs/promises';
import { nameOfBytes, systemPath } from './file-names.js';

export type FolderEntry = Pick<fs.Dirent, 'isDirectory' | 'isFile' | 'isSymbolicLink'> & {
  name: string;
};

/** Wraps a function whose first argument is a path. */
function forAnyName<F extends (path: fs.PathLike, ...rest: never[]) => unknown>(call: F): F {
  return ((path, ...rest) =>
    call(typeof path === 'string' ? systemPath(path) : path, ...rest)) as F;
}

export const access = forAnyName(promises.access);
export const existsSync = forAnyName(fs.existsSync);
export const lstat = forAnyName(promises.lstat);
export const lstatSync = forAnyName(fs.lstatSync);
export const mkdir = forAnyName(promises.mkdir);
export const open = forAnyName(promises.open);
export const openSync = forAnyName(fs.openSync);
export const rm = forAnyName(promises.rm);
export const stat = forAnyName(promises.stat);
export const statSync = forAnyName(fs.statSync);
export const watch = forAnyName(fs.watch);

export const link = (from: string, to: string): Promise<void> =>
  promises.link(systemPath(from), systemPath(to));

export const rename = (from: string, to: string): Promise<void> =>
  promises.rename(systemPath(from), systemPath(to));

export const realpath = (path: string): Promise<string> =>
  promises.realpath(systemPath(path), 'buffer').then(nameOfBytes);

export const realpathSync = (path: string): string =>
  nameOfBytes(fs.realpathSync.native(systemPath(path), 'buffer'));

export const readdir = async (folder: string): Promise<string[]> =>
  (await promises.readdir(systemPath(folder), 'buffer')).map(nameOfBytes);

const withExactName = (entry: fs.Dirent<string | Buffer>): FolderEntry =>
  Object.assign(entry, { name: nameOfBytes(entry.name as Buffer) });

/** Unlike `readdir`, this reads a huge folder in parts. */
export async function* folderEntries(folder: string): AsyncIterable<FolderEntry> {
  // Node's types lack this encoding for `opendir`.
  const options = { bufferSize: 512, encoding: 'buffer' as BufferEncoding };
  for await (const entry of await promises.opendir(systemPath(folder), options)) {
    yield withExactName(entry);
  }
}

export function folderEntriesSync(folder: string): FolderEntry[] {
  const path = systemPath(folder);
  try {
    // Names as strings are faster to read, and nearly always enough.
    const entries = fs.readdirSync(path, { withFileTypes: true });
    if (!entries.some(({ name }) => name.includes('\ufffd'))) return entries;
  } catch {
    // Where a file system gives no types, Node looks up each name, and fails on one that it changed.
  }
  return fs.readdirSync(path, { withFileTypes: true, encoding: 'buffer' }).map(withExactName);
}
