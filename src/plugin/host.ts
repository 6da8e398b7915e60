import type { Params } from './params.js';

/** What every kind of plugin declares. */
export interface PluginInfo<P extends Params = Params> {
  /** The name by which users choose the plugin. It may contain letters, digits, `-` and `_`. */
  readonly name: string;
  /** A one-line summary, which `chainplay plugins` lists. */
  readonly description?: string;
  /**
   * The version of these contracts that the plugin needs. The default is 1, and the present version
   * is 2. A player that has only an older one refuses the plugin, and says why.
   */
  readonly apiVersion?: number;
  /** The plugin's parameters by id, in the order they are shown. */
  readonly params?: P;
}

/** The player's log. Each line is marked with the plugin's name. */
export interface Logger {
  /** Logs a detail for debugging. */
  trace(...values: unknown[]): void;
  /** Logs a message about normal operation. */
  info(...values: unknown[]): void;
  /** Logs a problem that the plugin can work around. */
  warn(...values: unknown[]): void;
  /** Logs a failure. To stop the plugin, throw instead. */
  error(...values: unknown[]): void;
}

/** The services that the player offers every plugin. */
export interface Host {
  /** Writes to the player's log, under the plugin's name. */
  readonly log: Logger;
  /**
   * Resolves to the path of the preferred ffmpeg. Rejects, with the reason, if there is none.
   * `needs` narrows the choice among the builds that are installed.
   */
  ffmpeg(needs?: {
    /** An encoder that the build must have, such as `libvorbis`. */
    readonly encoder?: string;
    /** The paths of builds to pass over, such as one that has just crashed. */
    readonly except?: readonly string[];
  }): Promise<string>;
}
