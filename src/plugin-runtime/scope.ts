import { causeOf } from '../system/errors.js';
import type { LogLine } from '../system/report.js';

/** Receives a plugin's console output and uncaught errors. */
export interface ScopeEvents {
  log(level: LogLine['level'], text: string): void;
  /** Reports a failure between calls, such as in a timer or an unhandled promise. */
  onError(error: unknown): void;
}

/** Runs the calls into one plugin instance, and contains their failures. */
export interface Scope {
  /** Runs a call on the sample path. Any failure, including a timeout, is thrown. */
  run<T>(call: () => T): T;
  /** Runs a setup call, which may be slow or async. */
  prepare<T>(call: () => T | Promise<T>): Promise<T>;
  /** Runs the player's own code from inside a plugin call, without attributing it to the plugin. */
  outside<T>(call: () => T): T;
  /** Describes an error, with its location in the plugin's source if that is known. */
  explain(error: unknown): string;
  /** Cancels what the instance left running. */
  close(): void;
}

/** A scope with no watchdog, for built-ins and for plugins that run in a sandbox. */
export const directScope: Scope = {
  run: (call) => call(),
  prepare: async (call) => call(),
  outside: (call) => call(),
  explain: causeOf,
  close() {},
};
