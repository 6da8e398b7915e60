import { getSystemErrorMap } from 'node:util';

/**
 * An error in what the user or caller asked for: an unknown name, or a value that is not allowed.
 */
export class UsageError extends Error {}

/** The cause of an error in plain words, without a system error's code, call and path. */
export function causeOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error);
  const { errno, message } = error as NodeJS.ErrnoException;
  const system = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return system ?? (typeof message === 'string' && message ? message : 'an unnamed error');
}
