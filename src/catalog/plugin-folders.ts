import { readdir, readFile } from 'node:fs/promises';
import { delimiter, join, parse, resolve } from 'node:path';
import { type Kind, NotAPlugin } from '../plugin-runtime/declaration.js';
import { stampOf } from '../plugin-runtime/file-stamp.js';
import { LoadError, type LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { writeAtomically } from '../system/atomic-file.js';
import { causeOf } from '../system/errors.js';
import { cacheFolder, configFolder, expandHome } from '../system/folders.js';

export const SCRIPT_FILE = /\.(ts|js|mjs)$/i;
export const PLUGIN_FILE = /\.(ts|js|mjs|lua|so|dylib)$/i;
const CACHE_VERSION = 1;

/** A file in a plugin folder. If it has neither `kind` nor `error`, it is a helper module. */
export interface FolderEntry {
  file: string;
  name: string;
  kind?: Kind;
  description?: string;
  error?: string;
  /** The stamp of each of its source files, by path. */
  stamps: Record<string, string>;
}

/** Returns the plugin folders in search order. */
export function pluginFolders(): string[] {
  const extra = (process.env.CHAINPLAY_PLUGIN_PATH ?? '').split(delimiter).filter(Boolean);
  const folders = [
    join(configFolder(), 'plugins'),
    ...extra.map((path) => resolve(expandHome(path))),
  ];
  return [...new Set(folders)];
}

export async function pluginFiles(): Promise<string[]> {
  const isPluginFile = (name: string): boolean =>
    PLUGIN_FILE.test(name) && !/^[.#]|\.(d|test)\.\w+$/.test(name);
  const lists = pluginFolders().map(async (folder) => {
    const names = await readdir(folder).catch(() => []);
    return names
      .filter(isPluginFile)
      .sort()
      .map((name) => join(folder, name));
  });
  return (await Promise.all(lists)).flat();
}

async function stampsOf(files: readonly string[]): Promise<Record<string, string>> {
  const stamp = async (file: string): Promise<[string, string]> => [file, await stampOf(file)];
  return Object.fromEntries(await Promise.all(files.map(stamp)));
}

type Load = (file: string) => Promise<LoadedPlugin>;

async function describe(file: string, load: Load): Promise<FolderEntry> {
  // Stamp before loading, so that a save during the load leaves the entry stale, not wrong.
  const own = await stampsOf([file]);
  try {
    const loaded = await load(file);
    loaded.setRetired(true);
    const { name, kind = 'filter' } = loaded.plugin;
    const description = loaded.plugin.description && String(loaded.plugin.description);
    return { file, name, kind, description, stamps: { ...(await stampsOf(loaded.files)), ...own } };
  } catch (error) {
    const stamps = { ...(await stampsOf(error instanceof LoadError ? error.files : [])), ...own };
    const entry = { file, name: parse(file).name, stamps };
    return (error as Error).cause instanceof NotAPlugin
      ? entry
      : { ...entry, error: causeOf(error) };
  }
}

async function readCache(path: string): Promise<Map<string, FolderEntry>> {
  try {
    const { version, entries } = JSON.parse(await readFile(path, 'utf8'));
    const usable: FolderEntry[] = version === CACHE_VERSION ? entries : [];
    return new Map(usable.filter(({ stamps }) => stamps).map((entry) => [entry.file, entry]));
  } catch {
    return new Map();
  }
}

/**
 * Describes the files in the plugin folders. A file is run only if it changed since the last scan.
 */
export async function scanPluginFolders(load: Load): Promise<FolderEntry[]> {
  const files = await pluginFiles();
  if (files.length === 0) return [];
  const cachePath = join(cacheFolder(), 'plugins.json');
  const cached = await readCache(cachePath);
  const current = async (file: string): Promise<FolderEntry> => {
    const entry = cached.get(file);
    const stamps = entry && (await stampsOf(Object.keys(entry.stamps)));
    const isFresh = entry && JSON.stringify(stamps) === JSON.stringify(entry.stamps);
    return isFresh ? entry : describe(file, load);
  };
  const entries = await Promise.all(files.map(current));
  if (entries.some((entry) => entry !== cached.get(entry.file))) {
    // If the cache cannot be written, the next scan is only slower.
    await writeAtomically(cachePath, JSON.stringify({ version: CACHE_VERSION, entries })).catch(
      () => {},
    );
  }
  return entries;
}
