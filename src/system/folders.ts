import { homedir } from 'node:os';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { mkdir } from './file-system.js';

/** The XDG specification says to ignore a relative path. */
function xdg(variable: string, ...fallback: string[]): string {
  const value = process.env[variable];
  return join(value && isAbsolute(value) ? value : join(homedir(), ...fallback), 'chainplay');
}

export const configFolder = (): string => xdg('XDG_CONFIG_HOME', '.config');
export const stateFolder = (): string => xdg('XDG_STATE_HOME', '.local', 'state');
export const cacheFolder = (): string => xdg('XDG_CACHE_HOME', '.cache');
/** Holds what the user made, such as playlists and ratings. */
export const dataFolder = (): string => xdg('XDG_DATA_HOME', '.local', 'share');

/** Makes a folder and its parents. The XDG specification wants its folders made private. */
export async function makeFolder(path: string): Promise<void> {
  const own = [configFolder(), stateFolder(), cacheFolder(), dataFolder()];
  const isOwn = own.some((folder) => (resolve(path) + sep).startsWith(folder + sep));
  await mkdir(path, { recursive: true, mode: isOwn ? 0o700 : 0o777 });
}

/** Expands a leading `~`, which a shell leaves alone inside an argument such as `file=~/x`. */
export function expandHome(path: string): string {
  return /^~($|[\\/])/.test(path) ? join(homedir(), path.slice(1)) : path;
}
