import type { FilterCode } from '../chain/setup.js';
import type { FileContext } from '../plugin/index.js';
import { toValue } from '../plugin-runtime/param-values.js';
import { UsageError } from '../system/errors.js';
import type { Values } from './entry-values.js';

/** Calls one of a filter's methods that work on files and need no instance. */
async function callWithFiles<T>(
  code: FilterCode,
  values: Values,
  call: (context: FileContext) => T | Promise<T>,
): Promise<T> {
  const scope = code.createScope(code.filter.name, () => {});
  try {
    return await scope.prepare(() => call({ params: { ...values }, host: scope.host }));
  } finally {
    scope.close();
  }
}

/**
 * Returns the defaults that a filter reads from the files among `values`. A file that it cannot
 * read gives none: the filter's `init` reads the same file, and reports the cause.
 */
export async function readFileDefaults(code: FilterCode, values: Values): Promise<Values> {
  const { filter } = code;
  if (!filter.readDefaults) return {};
  const read = await callWithFiles(code, values, (context) => filter.readDefaults?.(context)).catch(
    () => undefined,
  );
  const entries = Object.entries(filter.params ?? {}).flatMap(([id, param]) => {
    const value = param.type === 'file' ? undefined : toValue(param, read?.[id]);
    return value === undefined ? [] : [[id, value]];
  });
  return Object.fromEntries(entries);
}

/** Returns a filter's settings as text, in the filter's own file format. */
export async function exportedText(code: FilterCode, values: Values): Promise<string> {
  const { filter } = code;
  if (!filter.exportText) {
    throw new UsageError(`${filter.name} has no file format to export; save a preset instead`);
  }
  const text = await callWithFiles(code, values, (context) => filter.exportText?.(context));
  if (typeof text !== 'string') throw new Error(`${filter.name}: exportText must return a string`);
  return text;
}
