import type { Plugin } from './declaration.js';
import type { Scope, ScopeEvents } from './scope.js';

/** A plugin of any format, loaded and ready to create instances. */
export interface LoadedPlugin<P extends Plugin = Plugin> {
  readonly plugin: P;
  /** The plugin's source files, main file first. Empty for a built-in. */
  readonly files: readonly string[];
  /**
   * True if its sound depends only on the audio and the values that it is given, and not on when they
   * come. A script may have timers, or be saved at any moment.
   */
  readonly ignoresClock?: boolean;
  scope(events: ScopeEvents): Scope;
  /** Marks the plugin as unused. Its module's timers are cancelled once no scope is open. */
  setRetired(isRetired: boolean): void;
}

/** A plugin file that cannot be used. The message starts with the file, and the line if known. */
export class LoadError extends Error {
  /** The files to watch, since a change to one of them could fix the error. */
  readonly files: readonly string[];

  constructor(message: string, files: readonly string[], cause?: unknown) {
    super(message, { cause });
    this.files = files;
  }
}

/** A native plugin's sandbox died in a call. */
export class Crash extends Error {}

/** How long one call may block the thread, for processing a block and for setup. */
export interface TimeLimits {
  blockMs: number;
  setupMs: number;
}

/** The limits during playback are short, since a call that outlasts the output buffer is a gap. */
export const LIVE_LIMITS: TimeLimits = { blockMs: 250, setupMs: 2000 };
export const OFFLINE_LIMITS: TimeLimits = { blockMs: 3000, setupMs: 10_000 };
