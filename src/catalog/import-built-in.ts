import type { Plugin } from '../plugin-runtime/declaration.js';

/** Imports a file such as `filters/gain.js`. In the bundle, a table takes this module's place. */
export function importBuiltIn(file: string): Promise<{ default: Plugin }> {
  return import(new URL(`../../${file}`, import.meta.url).href);
}
