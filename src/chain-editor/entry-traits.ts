import { builtInNames, HOSTING_FILTERS } from '../catalog/built-ins.js';
import { isObjectName } from '../catalog/object-plugins.js';
import type { ChainEntry } from './chain-entry.js';
import { filesIn } from './entry-values.js';

/** A built-in filter loads and starts so quickly that the output buffer need not grow for it. */
export const isBuiltIn = (plugin: string): boolean =>
  builtInNames('filter').includes(plugin) && !HOSTING_FILTERS.includes(plugin);

/** The plugin's files, and the files that its parameters name. */
export function filesOf({ version, setup }: ChainEntry): string[] {
  return [...version.loaded.files, ...filesIn(version.filter, setup.values)];
}

/** Whether the filter may ask for the tempo. Of the built-ins, only those with controllers do. */
export function mayFollowTempo({ version, plugin }: ChainEntry): boolean {
  return Boolean(version.loaded.files[0] || isObjectName(plugin) || version.filter.controllers);
}
