import { UsageError } from './errors.js';

/** Returns `value`, or throws a UsageError that says what `name` allows. */
export function inRange(name: string, value: number, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw new UsageError(`${name} takes ${min} to ${max}, not ${value}`);
}

/** Returns `value` if it is one of `choices`, or throws a UsageError that lists them. */
export function oneOf<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new UsageError(`${name} takes ${choices.join(', ')}, not ${value}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
