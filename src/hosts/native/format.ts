import type { LoadedPlugin, TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import type { Driver } from './driver.js';

/** What a library says of one of its plugins, as JSON data. */
export interface Described {
  label: string;
  name: string;
}

/** The driver of a format whose libraries can be scanned. */
export interface DescribingDriver<P extends Described = Described> extends Driver {
  /** None for a library of another format. */
  describe(library: string): P[];
}

/** A plugin that lives in a shared library. */
export interface NativePlugin extends LoadedPlugin {
  readonly library: string;
  readonly label: string;
}

/** A format whose plugins are named `PREFIX:[LIBRARY:]LABEL`. */
export interface NativeFormat<P extends Described = Described> {
  readonly prefix: string;
  /** The environment variables that name its folders, in the order searched. */
  readonly variables: readonly string[];
  /** The module of its `DescribingDriver`. */
  readonly driver: URL;
  /** Runs none of the plugin's code. */
  adapt(library: string, described: P, limits: TimeLimits): NativePlugin;
  /** For a plugin that is to be used: `adapt`, with what only its running code can tell. */
  load?(library: string, described: P, limits: TimeLimits): Promise<NativePlugin>;
}
