import { readdirSync } from 'node:fs';
import { extname } from 'node:path';
import type { Kind } from '../plugin-runtime/declaration.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { directScope } from '../plugin-runtime/scope.js';
import { importBuiltIn } from './import-built-in.js';

/** `.js` when built, `.ts` when run from source. */
const EXTENSION = extname(import.meta.url);

const folderOf = (kind: Kind): URL => new URL(`../../${kind}s/`, import.meta.url);

const names: Partial<Record<Kind, readonly string[]>> = {};

/** Each file in a kind's folder, such as `filters/`, is the built-in of that name. */
export function builtInNames(kind: Kind): readonly string[] {
  names[kind] ??= readdirSync(folderOf(kind))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
  return names[kind];
}

/** These built-in filters start a process or other plugins. */
export const HOSTING_FILTERS = ['ffmpeg', 'send'];

export async function loadBuiltIn(kind: Kind, name: string): Promise<LoadedPlugin> {
  const module = await importBuiltIn(`${kind}s/${name}${EXTENSION}`);
  const ignoresClock = !HOSTING_FILTERS.includes(name);
  return {
    plugin: module.default,
    files: [],
    ignoresClock,
    scope: () => directScope,
    setRetired() {},
  };
}
