import { isAbsolute } from 'node:path';
import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import type { ArgumentType } from './commands/command.js';
import { argumentsOf, type Method, type Params } from './commands.js';

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === 'string' && !value.includes('\0');
const isBoolean: Test = (value) => typeof value === 'boolean';
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const isScalar: Test = (value) => isText(value) || isBoolean(value) || Number.isFinite(value);

const TYPES: Record<ArgumentType, [Test, string]> = {
  number: [Number.isFinite, 'a number'],
  time: [Number.isFinite, 'a number'],
  integer: [(value) => Number.isInteger(value) && Number(value) >= 0, 'a whole number from 0'],
  boolean: [isBoolean, 'true or false'],
  flag: [isBoolean, 'true or false'],
  keyword: [isBoolean, 'true or false'],
  percentage: [Number.isFinite, 'a number'],
  text: [isText, 'text'],
  word: [(value) => isText(value) || Number.isFinite(value), 'text or a number'],
  texts: [listOf(isText), 'an array of texts'],
  numbers: [listOf(Number.isFinite), 'an array of numbers'],
  words: [
    listOf((value) => isText(value) || Number.isFinite(value)),
    'an array of words or numbers',
  ],
  inputs: [
    listOf((value) => isText(value) || (isRecord(value) && isText(value.path))),
    'an array of paths or entries',
  ],
  values: [
    (value) => isRecord(value) && Object.values(value).every(isScalar),
    'an object of values',
  ],
  object: [isRecord, 'an object'],
};

/** Checks a request's params, by name or by position, against the table of commands. */
export function checkedParams<M extends Method>(method: M, given: unknown): Params<M> {
  const args = argumentsOf(method);
  const nameAt = (index: number): string => args[index]?.name ?? `number ${index + 1}`;
  const named = Array.isArray(given)
    ? Object.fromEntries(given.map((value, index) => [nameAt(index), value]))
    : (given ?? {});
  if (!isRecord(named)) throw new UsageError('params must be an object or an array');
  const { cwd, ...params } = named;
  if (cwd !== undefined && !(isText(cwd) && isAbsolute(String(cwd))))
    throw new UsageError('cwd must be an absolute path');
  for (const name of Object.keys(params)) {
    if (args.some((arg) => arg.name === name)) continue;
    throw new UsageError(
      `${method} has no param "${name}"; it has ${args.map((arg) => arg.name).join(', ') || 'none'}`,
    );
  }
  for (const { name, type, isOptional } of args) {
    const [test, description] = TYPES[type];
    params[name] ??= undefined;
    if (!(test(params[name]) || (isOptional && params[name] === undefined))) {
      throw new UsageError(`${method} needs ${name} to be ${description}`);
    }
  }
  return { ...params, cwd } as Params<M>;
}
