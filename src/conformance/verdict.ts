/** Only `fail` counts against a filter. `skip` means that the check does not apply to it. */
export type Status = 'pass' | 'warn' | 'skip' | 'fail';

export interface Verdict {
  status: Status;
  /** What was seen. */
  seen: string;
  /** What to change. */
  advice?: string;
}

export const pass = (seen: string): Verdict => ({ status: 'pass', seen });
export const skip = (seen: string): Verdict => ({ status: 'skip', seen });
export const warn = (seen: string, advice: string): Verdict => ({ status: 'warn', seen, advice });
export const fail = (seen: string, advice: string): Verdict => ({ status: 'fail', seen, advice });

/** The filter did what makes the player bypass it. */
export class Breakdown extends Error {
  /** It never came back, or took so long that no other check is worth waiting for. */
  readonly isStuck: boolean;

  constructor(message: string, isStuck = false) {
    super(message);
    this.isStuck = isStuck;
  }
}

/** `init` declined on purpose, which a filter may do. */
export class Refusal extends Breakdown {}
