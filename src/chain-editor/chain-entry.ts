import type { FilterCode, FilterSetup } from '../chain/setup.js';
import type { Stage } from '../chain/stage.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import type { StagePlugin } from './filter-code.js';
import type { SavedFilter, SavedLink } from './preset.js';

/** One version of a filter's code. */
export interface Version extends FilterCode {
  readonly loaded: LoadedPlugin<StagePlugin>;
  /** Why the plugin did not load. It is set only on a placeholder for such a plugin. */
  readonly loadError?: string;
}

/**
 * A filter in the chain as the user set it up, across the versions of its code.
 * This view is read-only: to change an entry, call the chain editor.
 */
export interface ChainEntry extends Omit<Stage, 'links'> {
  readonly id: string;
  /** The plugin as a SPEC names it. A path is absolute. */
  readonly plugin: string;
  readonly setup: Readonly<FilterSetup> & {
    readonly code: Version;
    readonly values: Readonly<FilterSetup['values']>;
    readonly configure: Readonly<FilterSetup['configure']>;
  };
  readonly version: Version;
  /** The link that drives each linked parameter, by parameter id. */
  readonly linked: Readonly<Record<string, SavedLink>>;
  /** The values that the filter read from its files, which stand in for its declared defaults. */
  readonly fileDefaults: Readonly<FilterSetup['values']>;
  /** Why the latest save of the filter's files was refused. */
  readonly reloadError?: string;
  /** True for an unchanged default instrument, which is not saved, and goes when it is not needed. */
  readonly isDisposable: boolean;
  /** Loads the plugin as it is on the disk now. The entry keeps its present version. */
  load(): Promise<Version>;
  /** Makes a version that keeps the place and the settings of a plugin that did not load. */
  placeholder(error: unknown): Promise<Version>;
  /**
   * With `pinsDefaults` every parameter is written, so that changed defaults do not alter it,
   * unless the filter reads its defaults from a file.
   */
  save(pinsDefaults: boolean): SavedFilter;
}
