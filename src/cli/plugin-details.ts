import type { Filter, Param, ParamValue } from '../plugin/index.js';
import type { Listing, Plugin } from '../plugin-runtime/declaration.js';
import { allowedValues, type ParamType, typeOf } from '../plugin-runtime/param-values.js';
import { table } from './stdout.js';

const MAX_SETTINGS_SHOWN = 5;

/** A plugin's details, in the shape that `--json` prints. */
export interface PluginDetails extends Listing {
  description?: string;
  params: (Param & { id: string; type: ParamType })[];
  programs: string[];
  /** What each program sets. */
  programValues: NonNullable<Filter['programs']>;
}

/** Rounds away the tiny offset by which a LADSPA or DSSI default is marked as "not set". */
const rounded = ({ default: value }: Param): object =>
  typeof value === 'number' ? { default: Number(Number(value.toFixed(40)).toPrecision(13)) } : {};

export function detailsOf(listing: Listing, plugin: Plugin): PluginDetails {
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

async function programLines({ name, params, programValues }: PluginDetails): Promise<string[]> {
  const rows = Object.entries(programValues).map(([program, values]) => {
    const settings = params
      .filter(({ id, default: usual }) => (values[id] ?? usual) !== usual)
      .map(({ id }) => `${id}=${shown(values[id])}`);
    const more = settings.length - MAX_SETTINGS_SHOWN;
    const text = settings.slice(0, MAX_SETTINGS_SHOWN).join(',') || 'the defaults';
    return [program, more > 0 ? `${text} and ${more} more (see --json)` : text];
  });
  if (rows.length === 0) return [];
  // If a parameter is called `program`, then `program=` sets that parameter instead.
  const usage = params.some(({ id }) => id === 'program')
    ? ''
    : `, as in ${name},program=${rows[0][0]}`;
  return ['', `Programs${usage} (what one leaves out takes its default):`, ...(await table(rows))];
}

/** Formats the output of `plugins show`. */
export async function detailLines(details: PluginDetails): Promise<string[]> {
  const { name, kind, file, description, params } = details;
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
    ...(await programLines(details)),
  ];
}
