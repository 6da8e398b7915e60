import { readdirSync } from 'node:fs';
import { extname } from 'node:path';
import type { Kind, Plugin } from './declaration.js';
import type { LoadedPlugin } from './loaded-plugin.js';
import { directScope } from './scope.js';

/** `.js` when built, `.ts` when run from source. */
const EXTENSION = extname(import.meta.url);

const folderOf = (kind: Kind): URL => new URL(`../../${kind}s/`, import.meta.url);

/** Each file of `filters/`, `decoders/` and `outputs/` is the built-in of that name. */
export function builtInNames(kind: Kind): string[] {
  return readdirSync(folderOf(kind))
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length))
    .sort();
}

export async function loadBuiltIn(kind: Kind, name: string): Promise<LoadedPlugin> {
  const module: { default: Plugin } = await import(new URL(name + EXTENSION, folderOf(kind)).href);
  return { plugin: module.default, files: [], scope: () => directScope, setRetired() {} };
}
