import type { Params } from './params.js';

/** What every kind of plugin declares. */
export interface PluginInfo<P extends Params = Params> {
  /** Letters, digits, `-` and `_`. */
  readonly name: string;
  /** One line, for `chainplay plugins`. */
  readonly description?: string;
  readonly params?: P;
}

/** The player's log. Each line is marked with the plugin's name. */
export interface Logger {
  trace(...values: unknown[]): void;
  info(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
}

/** What the player offers every plugin. */
export interface Host {
  readonly log: Logger;
  /** The path of the ffmpeg in use. Rejects, saying how to get one, when there is none. */
  ffmpeg(): Promise<string>;
}
