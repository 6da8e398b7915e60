import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Filter, Params, ParamValue } from '../plugin/index.js';
import {
  allowedValues,
  checkedValues,
  idNamed,
  toValue,
  withDefaults,
} from '../plugin-runtime/param-values.js';
import { causeOf, UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';

export type Values = Record<string, ParamValue>;

/** Returns a program's own values, and the default of every other parameter that is not a file. */
export function programValues(
  { name, params = {}, programs = {} }: Filter,
  program: string,
): Values {
  const names = Object.keys(programs);
  const found = names.includes(program)
    ? program
    : names.find((other) => other.toLowerCase() === program.toLowerCase());
  if (found === undefined) {
    throw new UsageError(
      `${name} has no program "${program}"; it has ${names.join(', ') || 'none'}`,
    );
  }
  const defaults = Object.entries(params).flatMap(([id, param]) =>
    param.type === 'file' || param.default === undefined ? [] : [[id, param.default]],
  );
  return { ...Object.fromEntries(defaults), ...checkedValues(name, params, programs[found]) };
}

/** Returns `given` with the path of each file parameter resolved against `folder`. */
function withResolvedPaths(
  params: Params,
  given: Readonly<Record<string, unknown>>,
  folder: string,
): Record<string, unknown> {
  const entries = Object.entries(given).map(([key, value]) => {
    const id = idNamed(params, key);
    const isFile = params[id]?.type === 'file' && typeof value === 'string' && value;
    return [id, isFile ? resolve(folder, expandHome(value)) : value];
  });
  return Object.fromEntries(entries);
}

/** Checks the values that the user typed. `program` selects a program, unless it is a parameter. */
export async function askedValues(
  filter: Filter,
  given: Readonly<Record<string, unknown>>,
  folder = '.',
): Promise<Values> {
  const { name, params = {}, programs } = filter;
  const asked = withResolvedPaths(params, given, folder);
  const { program, ...rest } = asked;
  const namesProgram = program !== undefined && programs && !Object.hasOwn(params, 'program');
  const values = namesProgram
    ? { ...programValues(filter, String(program)), ...checkedValues(name, params, rest) }
    : checkedValues(name, params, asked);
  for (const file of filesIn(filter, values)) {
    await stat(file).catch((error) => {
      throw new UsageError(`${name}: ${file}: ${causeOf(error)}`, { cause: error });
    });
  }
  return values;
}

/** Lists the paths that the file parameters among `values` name. */
export function filesIn({ params = {} }: Filter, values: Values): string[] {
  return Object.keys(values).flatMap((id) =>
    params[id].type === 'file' && values[id] ? [String(values[id])] : [],
  );
}

/**
 * Fits values that were set for another version of a filter to this one: a number out of range
 * goes to the nearest end, and anything else that does not fit takes the default.
 */
export function fittedValues(
  { name, params = {} }: Filter,
  given: Readonly<Record<string, unknown>>,
  folder: string,
  warn: (text: string) => void,
): Values {
  const values: Record<string, ParamValue | undefined> = {};
  for (const [id, wanted] of Object.entries(withResolvedPaths(params, given, folder))) {
    if (!Object.hasOwn(params, id)) {
      warn(`it has no parameter "${id}" now`);
      continue;
    }
    const param = params[id];
    values[id] = toValue(param, wanted);
    if (values[id] !== undefined) continue;
    if ('min' in param && typeof wanted === 'number') {
      values[id] = toValue(param, Math.min(param.max, Math.max(param.min, wanted)));
    }
    warn(
      `${id} takes ${allowedValues(param)}, so it is ${values[id] ?? param.default}, not ${wanted}`,
    );
  }
  return withDefaults(name, params, values);
}
