/** Only `fail` counts against a filter. `skip` means that the check does not apply to it. */
export type Status = 'pass' | 'warn' | 'skip' | 'fail';

export interface CheckResult {
  status: Status;
  /** What the check observed. */
  seen: string;
  /** What the filter's author should change. */
  advice?: string;
}

export const pass = (seen: string): CheckResult => ({ status: 'pass', seen });
export const skip = (seen: string): CheckResult => ({ status: 'skip', seen });
export const warn = (seen: string, advice: string): CheckResult => ({
  status: 'warn',
  seen,
  advice,
});
export const fail = (seen: string, advice: string): CheckResult => ({
  status: 'fail',
  seen,
  advice,
});

/** A failure for which the player would bypass the filter. */
export class FilterFailure extends Error {
  /** Whether the filter hung or was so slow that the remaining checks should be skipped. */
  readonly isStuck: boolean;
  /** What to change, if the check knows more than its usual advice says. */
  advice?: string;

  constructor(message: string, isStuck = false) {
    super(message);
    this.isStuck = isStuck;
  }

  /** Whether the filter produced NaN or an enormous sample, as opposed to throwing. */
  get isOverflow(): boolean {
    return /it produced (NaN|-?Infinity|a sample over)/.test(this.message);
  }
}

/** Passes over a failure that another check reports. A hang, or any other error, is thrown on. */
export function ignoreFailure(error: unknown): undefined {
  if (error instanceof FilterFailure && !error.isStuck) return undefined;
  throw error;
}

/** Thrown when `init` rejects a format or setting on purpose, which is allowed. */
export class InitRejection extends FilterFailure {}
