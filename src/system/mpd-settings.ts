import { resolve } from 'node:path';
import { configFolder, expandHome } from './folders.js';

/** A TCP port, or the path of a Unix socket. */
export type MpdAddress = { host: string; port: number } | { path: string };

/** The `[mpd]` table of config.toml. */
export interface MpdSettings {
  listen?: MpdAddress[];
  password?: string;
  /** A line that may have been meant as the password was ignored, so the server must not start. */
  hasMistake?: boolean;
}

export const MPD_ADDRESS_FORMS = 'PORT, HOST:PORT, or a PATH with a slash in it';

/** Reads `[HOST:]PORT` or a path, which starts at `folder`. A bare port is on loopback. */
export function parseMpdAddress(text: string, folder: string): MpdAddress | undefined {
  if (/[\\/]|\.sock(et)?$/.test(text)) return { path: resolve(folder, expandHome(text)) };
  const [, bracketed, named, digits] = /^(?:\[(.+)\]:|([^:\s]+):)?(\d+)$/.exec(text.trim()) ?? [];
  const port = Number(digits);
  return port >= 1 && port <= 65_535
    ? { host: bracketed ?? named ?? '127.0.0.1', port }
    : undefined;
}

/** Stores one setting of the table, or returns what is wrong with it. */
export function setMpdSetting(into: MpdSettings, key: string, value: unknown): string | undefined {
  if (key === 'listen') {
    const addresses = [value].flat().map((each) => parseMpdAddress(String(each), configFolder()));
    if (addresses.includes(undefined))
      return `listen takes ${MPD_ADDRESS_FORMS}, or a list of them`;
    into.listen = addresses as MpdAddress[];
  } else if (key === 'password' && typeof value === 'string' && value !== '') into.password = value;
  else {
    into.hasMistake = true;
    return key === 'password'
      ? 'password takes text in quotes'
      : `[mpd] has listen and password, not "${key}"`;
  }
  return undefined;
}
