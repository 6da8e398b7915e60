import type { Stats } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { isRecord } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { configFolder, expandHome } from '../system/folders.js';
import { writeUserFile } from '../system/user-file.js';

const VERSION = 1;
const MAX_SENDS = 64;

/** A link that makes a controller drive a parameter. */
export interface SavedLink {
  /** The controller: `FILTER.OUT`, or a MIDI controller such as `midi.cc74`. */
  source: string;
  /** The parameter's value when the controller is at 0. By default it is the parameter's minimum. */
  min?: number;
  /** The parameter's value when the controller is at 1. By default it is the parameter's maximum. */
  max?: number;
}

/** One filter, as a preset holds it. */
export interface SavedFilter {
  /** The plugin's name or path. */
  plugin: string;
  id?: string;
  bypassed?: boolean;
  params?: Record<string, unknown>;
  configure?: Record<string, string>;
  /** The link that drives each linked parameter, by parameter id. */
  links?: Record<string, SavedLink>;
  state?: unknown;
}

export interface Preset {
  filters: SavedFilter[];
  /** The folder against which the preset's relative paths are resolved. */
  folder?: string;
}

const presetFolder = (): string => join(configFolder(), 'presets');

/** Finds a preset's file. A name that has a slash, or ends in `.json`, is itself a path. */
export function presetPath(name: string, folder = '.'): string {
  if (/[\\/]|\.json$/i.test(name)) return resolve(folder, expandHome(name));
  if (!name.trim()) throw new UsageError('a preset needs a name');
  return join(presetFolder(), `${name}.json`);
}

/** Returns a name that finds the same preset from any folder. */
export function portableName(name: string, folder?: string): string {
  const path = presetPath(name, folder);
  return path === join(presetFolder(), `${name}.json`) ? name : path;
}

function isLink(link: unknown): boolean {
  if (!isRecord(link) || typeof link.source !== 'string') return false;
  return [link.min, link.max].every((end) => end === undefined || typeof end === 'number');
}

function problemWith(filter: unknown): string | undefined {
  if (!isRecord(filter) || typeof filter.plugin !== 'string' || !filter.plugin)
    return 'names no plugin';
  const { id = '', bypassed = false, params = {}, configure = {}, links = {} } = filter;
  if (typeof id !== 'string') return 'has an id that is not text';
  if (typeof bypassed !== 'boolean') return 'has a "bypassed" that is not true or false';
  if (!isRecord(params)) return 'has params that are not an object';
  if (!isRecord(links) || !Object.values(links).every(isLink))
    return 'has a link that is not { source, min, max }';
  const areTexts =
    isRecord(configure) && Object.values(configure).every((value) => typeof value === 'string');
  return areTexts ? undefined : 'has configure values that are not text';
}

/** Checks a list of filters that was read from JSON. */
export function checkedFilters(filters: unknown): SavedFilter[] {
  if (!Array.isArray(filters)) throw new Error('it has no list of "filters"');
  if (filters.length > 256) throw new Error('it has more than 256 filters');
  filters.forEach((filter, index) => {
    const problem = problemWith(filter);
    if (problem) throw new Error(`filter ${index + 1} ${problem}`);
  });
  return filters;
}

export async function presetNames(): Promise<string[]> {
  const files = await readdir(presetFolder()).catch(() => []);
  return files
    .filter((file) => file.endsWith('.json'))
    .map((file) => file.slice(0, -'.json'.length))
    .sort();
}

/** The preset that a filter runs, if it is a `send`. */
export function sentPreset({ plugin, params }: SavedFilter): string | undefined {
  const name = plugin === 'send' ? params?.preset : undefined;
  return typeof name === 'string' && name.trim() ? name : undefined;
}

/** Throws if the sends among the `filters` of the preset at `path` lead in a circle, or are too many. */
async function checkSends(path: string, filters: SavedFilter[]): Promise<void> {
  let count = 0;
  const visit = async (trail: string[], filters: SavedFilter[]): Promise<void> => {
    for (const name of filters.flatMap((filter) => sentPreset(filter) ?? [])) {
      const sent = presetPath(name, dirname(trail[trail.length - 1]));
      if (trail.includes(sent)) {
        const names = [...trail.slice(trail.indexOf(sent)), sent].map((at) =>
          basename(at, '.json'),
        );
        throw new UsageError(`the preset ${names[0]} sends to itself (${names.join(' → ')})`);
      }
      if (++count > MAX_SENDS) throw new UsageError(`${path}: it leads to over ${MAX_SENDS} sends`);
      // A preset that cannot be read is reported by the send that needs it.
      const inner = await readPresetFile(sent).catch(() => undefined);
      await visit([...trail, sent], inner?.filters ?? []);
    }
  };
  await visit([path], filters);
}

export async function readPreset(name: string, folder?: string): Promise<Preset> {
  const path = presetPath(name, folder);
  const preset = await readPresetFile(path);
  await checkSends(path, preset.filters);
  return preset;
}

async function readPresetFile(path: string): Promise<Preset> {
  try {
    const { readTextFile } = await import('../system/text-file.js');
    const data: unknown = JSON.parse(await readTextFile(path));
    if (!isRecord(data) || typeof data.version !== 'number')
      throw new Error('it is not a preset: it has no "version"');
    if (data.version > VERSION)
      throw new Error(`its version ${data.version} needs a newer chainplay`);
    return { filters: checkedFilters(data.filters), folder: dirname(path) };
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const others = isMissing
      ? `; the presets are: ${(await presetNames()).join(', ') || 'none yet'}`
      : '';
    throw new UsageError(`${path}: ${causeOf(error)}${others}`, { cause: error });
  }
}

/** Saving replaces only a preset that this version can read, or a damaged one in their folder. */
async function reasonToKeep(path: string, { mode }: Stats): Promise<string | undefined> {
  if ((mode & 0o222) === 0) return 'it is read-only';
  const { readTextFile } = await import('../system/text-file.js');
  const data: unknown = await readTextFile(path)
    .then(JSON.parse)
    .catch(() => undefined);
  const { version, filters } = isRecord(data) ? data : ({} as Record<string, unknown>);
  if (typeof version === 'number' && version > VERSION) return 'a newer chainplay wrote it';
  const isPreset = typeof version === 'number' && Array.isArray(filters);
  const isNamedPreset = dirname(path) === presetFolder() && path.endsWith('.json');
  return isPreset || isNamedPreset
    ? undefined
    : 'it exists and is not a preset; choose another name';
}

/** Writes a preset atomically, and resolves to the file's path. */
export async function writePreset(
  name: string,
  filters: SavedFilter[],
  folder?: string,
): Promise<string> {
  const path = presetPath(name, folder);
  await checkSends(path, filters);
  const text = `${JSON.stringify({ version: VERSION, filters }, undefined, 2)}\n`;
  await writeUserFile(path, text, { force: true, reasonToKeep: (old) => reasonToKeep(path, old) });
  return path;
}
