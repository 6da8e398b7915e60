import type { Decoder, Filter, Instrument, NumberParam, Output, Param } from '../plugin/index.js';
import { allowedValues, checkedValues, toValue, typeOf } from './param-values.js';

export interface PluginsByKind {
  filter: Filter;
  instrument: Instrument;
  decoder: Decoder;
  output: Output;
}
export type Kind = keyof PluginsByKind;
export type Plugin = PluginsByKind[Kind];

export const KINDS: readonly Kind[] = ['filter', 'instrument', 'decoder', 'output'];

/** Raise this when the contracts gain something, and list it in docs/plugins/reference.md. */
const API_VERSION = 2;

/** A plugin that can be loaded by `name`, as a SPEC takes it. */
export interface Listing {
  name: string;
  kind: Kind;
  /** The plugin's file, or undefined for a built-in. */
  file?: string;
  /** Undefined for a built-in, which must be loaded to get its description. */
  description?: string;
}

/** Thrown for a module that is not a plugin, such as a file that plugins import. */
export class NotAPlugin extends Error {}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function problemWithRange({ min, max, step, scale }: NumberParam): string | undefined {
  if (!Number.isFinite(min) || !Number.isFinite(max)) return 'needs a finite min and max';
  if (min > max) return 'has its min above its max';
  if (step !== undefined && !(step > 0)) return 'needs a step above 0';
  if (scale === 'log' && min <= 0) return 'needs a min above 0 for a log scale';
  return undefined;
}

function problemWith(id: string, param: Param): string | undefined {
  if (id === 'id' || /^$|[,=]|^configure\./.test(id)) return 'has an id that a SPEC cannot name';
  if (!isObject(param)) return 'must be an object, such as { min, max, default }';
  const type = typeOf(param);
  const expected = {
    number: 'number',
    toggle: 'boolean',
    choice: 'string',
    file: 'string',
    text: 'string',
  }[type];
  if (!expected) return `has the unknown type "${type}"`;
  if (type === 'choice') {
    const choices: unknown = 'choices' in param && param.choices;
    if (!Array.isArray(choices) || choices.some((choice) => typeof choice !== 'string')) {
      return 'needs choices, an array of strings';
    }
  }
  const problem = type === 'number' ? problemWithRange(param as NumberParam) : undefined;
  if (problem) return problem;
  if (param.default === undefined && (type === 'file' || type === 'text')) return undefined;
  const isAllowed =
    typeof param.default === expected &&
    (type === 'file' || toValue(param, param.default) === param.default);
  return isAllowed ? undefined : `needs a default out of ${allowedValues(param)}`;
}

function checkApiVersion(version: unknown = 1): void {
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    throw new Error(`its apiVersion must be a whole number, such as ${API_VERSION}`);
  }
  if (version > API_VERSION) {
    throw new Error(
      `it needs a newer chainplay: its apiVersion is ${version}, and this one has ${API_VERSION}`,
    );
  }
}

/** Validates a module's default export as a plugin. `stem` is the name to use if it has none. */
export function checkedPlugin(exported: unknown, stem: string): Plugin {
  if (
    !isObject(exported) ||
    !['init', 'name', 'params', 'apiVersion'].some((key) => key in exported)
  ) {
    throw new NotAPlugin('its default export is not a plugin, an object with name and init');
  }
  const plugin = exported as Plugin;
  // This comes first, because a newer plugin may break any of the rules below.
  checkApiVersion(plugin.apiVersion);
  if (plugin.name === undefined) Object.assign(plugin, { name: stem });
  if (typeof plugin.name !== 'string' || !plugin.name) throw new Error('its name must be text');
  if (typeof plugin.init !== 'function') throw new Error('its default export has no init function');
  if (plugin.kind !== undefined && !KINDS.includes(plugin.kind)) {
    throw new Error(`its kind is "${plugin.kind}", not one of ${KINDS.join(', ')}`);
  }
  if (plugin.kind === 'decoder' && typeof plugin.probe !== 'function') {
    throw new Error('a decoder needs a probe function');
  }
  const params = plugin.params ?? {};
  if (!isObject(params) || Array.isArray(params)) {
    throw new Error('its params must be an object, such as { db: { min, max, default } }');
  }
  for (const [id, param] of Object.entries(params)) {
    const problem = problemWith(id, param);
    if (problem) throw new Error(`parameter "${id}" ${problem}`);
  }
  for (const [name, values] of Object.entries((plugin as Filter).programs ?? {})) {
    checkedValues(`program "${name}"`, params, values);
  }
  return plugin;
}
