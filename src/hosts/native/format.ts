import type { LoadedPlugin, TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import type { Driver } from './driver.js';

/** A library's description of one of its plugins, as JSON data. */
export interface Described {
  label: string;
  name: string;
}

/** The driver of a format whose libraries can be scanned. */
export interface DescribingDriver<P extends Described = Described> extends Driver {
  /** Lists the library's plugins. A library of another format gives an empty list. */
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
  /** The URL of the module that creates the format's `DescribingDriver`. */
  readonly driver: URL;
  /** Wraps a description as a plugin, without running any of the plugin's code. */
  adapt(library: string, described: P, limits: TimeLimits): NativePlugin;
  /** Like `adapt`, but may run the plugin to learn more, such as its programs. */
  load?(library: string, described: P, limits: TimeLimits): Promise<NativePlugin>;
}
