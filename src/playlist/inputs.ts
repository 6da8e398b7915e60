import { resolve } from 'node:path';
import type { Entry } from './entry.js';

export interface ExpandOptions {
  /** Hears of what was left out, and why. */
  onProblem(subject: string, message: string): void;
  signal?: AbortSignal;
}

/** The entries that `inputs` stand for, in order, in batches. */
export async function* expandInputs(
  inputs: readonly string[],
  _options: ExpandOptions,
): AsyncIterable<Entry[]> {
  yield inputs.map((input) => ({ path: resolve(input) }));
}
