import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** The XDG specification says to ignore a relative path. */
function xdg(variable: string, ...fallback: string[]): string {
  const value = process.env[variable];
  return join(value && isAbsolute(value) ? value : join(homedir(), ...fallback), 'chainplay');
}

export const configFolder = (): string => xdg('XDG_CONFIG_HOME', '.config');
export const stateFolder = (): string => xdg('XDG_STATE_HOME', '.local', 'state');
export const cacheFolder = (): string => xdg('XDG_CACHE_HOME', '.cache');

/** Expands a leading `~`, which a shell leaves alone inside an argument such as `file=~/x`. */
export function expandHome(path: string): string {
  return /^~($|[\\/])/.test(path) ? join(homedir(), path.slice(1)) : path;
}
