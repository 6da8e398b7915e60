import { causeOf } from '../system/errors.js';
import type { LogLine } from '../system/report.js';

/** Where a plugin's printing and its stray errors go. */
export interface ScopeEvents {
  log(level: LogLine['level'], text: string): void;
  /** A failure between calls, as in a timer or a promise that nobody waits for. */
  onError(error: unknown): void;
}

/** How one instance of a plugin is called. */
export interface Scope {
  /** Makes a call on the sample path. Whatever goes wrong in it comes out as a throw. */
  run<T>(call: () => T): T;
  /** The same for a call that may take a while, or be async. */
  prepare<T>(call: () => T | Promise<T>): Promise<T>;
  /** Runs the player's own code from inside such a call, as if the plugin were not there. */
  outside<T>(call: () => T): T;
  /** The cause of a failure in words, with its place in the plugin's source where known. */
  explain(error: unknown): string;
  /** Cancels what the instance left running. */
  close(): void;
}

/** Built-ins are the player's own code, and are spared the cost of a watchdog. */
export const directScope: Scope = {
  run: (call) => call(),
  prepare: async (call) => call(),
  outside: (call) => call(),
  explain: causeOf,
  close() {},
};
