import { inspect } from 'node:util';
import type { Catalog } from '../catalog/catalog.js';
import { parseFilterText } from '../catalog/file-filters.js';
import { isObjectName } from '../catalog/object-plugins.js';
import type { Spec } from '../plugin-runtime/spec.js';
import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import type { FilterSpec } from './api.js';
import type { SavedFilter } from './preset.js';

type ParsedSpec = Omit<Spec, 'settings'> & { settings: Record<string, unknown> };

/** Parses a SPEC, or registers a filter object in the catalog and returns a SPEC that names it. */
export async function parseFilterSpec(
  given: FilterSpec,
  catalog: Catalog,
  folder?: string,
): Promise<ParsedSpec> {
  if (typeof given === 'string') return parseFilterText(given, folder);
  const { filter, params = {} } =
    isRecord(given) && 'filter' in given ? given : { filter: given, params: {} };
  if (!isRecord(filter) || typeof filter.init !== 'function') {
    const isModule = isRecord(filter) && 'default' in filter;
    const what = isModule
      ? 'a module; pass its default export'
      : inspect(filter, { depth: 0, breakLength: Infinity });
    throw new UsageError(`a filter is a SPEC or an object with an init function, not ${what}`);
  }
  return { name: catalog.objects.register(filter), settings: { ...params }, configure: {} };
}

/** Returns `filters`, or throws if a preset of them could not be loaded again. */
export function checkedLoadable(filters: SavedFilter[]): SavedFilter[] {
  const object = filters.find(({ plugin }) => isObjectName(plugin));
  if (!object) return filters;
  throw new UsageError(
    `${object.id} was given as an object, so no preset could load it; add it by its file's path, or remove it`,
  );
}
