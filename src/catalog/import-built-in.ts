import type { Plugin } from '../plugin-runtime/declaration.js';

/** Imports a file such as `filters/gain.js`. The bundler replaces this module with a table. */
export function importBuiltIn(file: string): Promise<{ default: Plugin }> {
  return import(new URL(`../../${file}`, import.meta.url).href);
}
