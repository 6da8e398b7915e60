import type { Listing } from '../hosts/catalog.js';
import type { Plugin } from '../hosts/declaration.js';
import { allowedValues, type ParamType, typeOf } from '../hosts/param-values.js';
import type { Filter, Param } from '../plugin/index.js';
import { table } from './stdout.js';

/** A plugin as `--json` gives it. */
export interface PluginFacts extends Listing {
  description?: string;
  params: (Param & { id: string; type: ParamType })[];
  programs: string[];
}

export function factsOf(listing: Listing, plugin: Plugin): PluginFacts {
  const params = Object.entries(plugin.params ?? {}).map(([id, param]) =>
    Object.assign({ id }, param, { id, type: typeOf(param) }),
  );
  const programs = Object.keys((plugin as Filter).programs ?? {});
  const description = plugin.description && String(plugin.description);
  return { ...listing, description, params, programs };
}

function defaultOf({ default: value }: Param): string {
  if (value === undefined) return 'required';
  return `default ${typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value) || 'none'}`;
}

/** The lines of `plugins show`. */
export async function pageOf(facts: PluginFacts): Promise<string[]> {
  const { name, kind, file, description, params, programs } = facts;
  const rows = params.map((param) => [
    param.id,
    allowedValues(param),
    defaultOf(param),
    String(param.description ?? param.label ?? ''),
  ]);
  return [
    `${name}: ${kind}, ${file ?? 'built in'}`,
    ...(description ? [description] : []),
    '',
    rows.length > 0 ? 'Parameters:' : 'It has no parameters.',
    ...(await table(rows)),
    ...(programs.length > 0 ? ['', `Programs: ${programs.join(', ')}`] : []),
  ];
}
