import type { Plugin } from './declaration.js';
import type { Scope, ScopeEvents } from './scope.js';

/** A plugin's code, ready to make instances of, whatever it was loaded from. */
export interface LoadedPlugin<P extends Plugin = Plugin> {
  readonly plugin: P;
  /** The files it was made from, its own first; none for a built-in. */
  readonly files: readonly string[];
  scope(events: ScopeEvents): Scope;
  /** While retired and with no scope open, whatever its module left running is cancelled. */
  setRetired(isRetired: boolean): void;
}

/** A plugin file that cannot be used. The message starts with the file, and the line if known. */
export class LoadError extends Error {
  /** The files whose change could mend it. */
  readonly files: readonly string[];

  constructor(message: string, files: readonly string[], cause?: unknown) {
    super(message, { cause });
    this.files = files;
  }
}

/** A native plugin's sandbox died in a call. */
export class Crash extends Error {}

/** How long plugin code may hold the thread at a time. */
export interface TimeLimits {
  blockMs: number;
  setupMs: number;
}

/** While playing, each of these milliseconds past the output's buffer is a silent one. */
export const LIVE_LIMITS: TimeLimits = { blockMs: 250, setupMs: 2000 };
export const OFFLINE_LIMITS: TimeLimits = { blockMs: 3000, setupMs: 10_000 };
