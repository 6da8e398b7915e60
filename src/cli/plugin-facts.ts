import type { Filter, Param, ParamValue } from '../plugin/index.js';
import type { Listing, Plugin } from '../plugin-runtime/declaration.js';
import { allowedValues, type ParamType, typeOf } from '../plugin-runtime/param-values.js';
import { table } from './stdout.js';

const MOST_SETTINGS_SHOWN = 5;

/** A plugin as `--json` gives it. */
export interface PluginFacts extends Listing {
  description?: string;
  params: (Param & { id: string; type: ParamType })[];
  programs: string[];
  /** What each program sets. */
  programValues: NonNullable<Filter['programs']>;
}

/** A native plugin marks a default that it works out itself by a difference in the last bits. */
const rounded = ({ default: value }: Param): object =>
  typeof value === 'number' ? { default: Number(Number(value.toFixed(40)).toPrecision(13)) } : {};

export function factsOf(listing: Listing, plugin: Plugin): PluginFacts {
  const params = Object.entries(plugin.params ?? {}).map(([id, param]) =>
    Object.assign({ id }, param, { id, type: typeOf(param) }, rounded(param)),
  );
  const programValues = (plugin as Filter).programs ?? {};
  const description = plugin.description && String(plugin.description);
  return { ...listing, description, params, programs: Object.keys(programValues), programValues };
}

const shown = (value: ParamValue | undefined): string =>
  typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value) || 'none';

function defaultOf({ default: value }: Param): string {
  if (value === undefined) return 'required';
  return `default ${shown(value)}`;
}

async function programLines({ name, params, programValues }: PluginFacts): Promise<string[]> {
  const rows = Object.entries(programValues).map(([program, values]) => {
    const settings = params
      .filter(({ id, default: usual }) => (values[id] ?? usual) !== usual)
      .map(({ id }) => `${id}=${shown(values[id])}`);
    const more = settings.length - MOST_SETTINGS_SHOWN;
    const text = settings.slice(0, MOST_SETTINGS_SHOWN).join(',') || 'the defaults';
    return [program, more > 0 ? `${text} and ${more} more (see --json)` : text];
  });
  if (rows.length === 0) return [];
  // A parameter of that id takes the word over.
  const usage = params.some(({ id }) => id === 'program')
    ? ''
    : `, as in ${name},program=${rows[0][0]}`;
  return ['', `Programs${usage} (what one leaves out takes its default):`, ...(await table(rows))];
}

/** The lines of `plugins show`. */
export async function pageOf(facts: PluginFacts): Promise<string[]> {
  const { name, kind, file, description, params } = facts;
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
    ...(await programLines(facts)),
  ];
}
