import type { Filter, Instrument, ParamValue } from '../plugin/index.js';
import type { FilterStatus } from './status.js';

/**
 * A filter to put in the chain: a SPEC (`NAME[,KEY=VALUE...]`, as `--filter` takes), a plugin object
 * such as `defineFilter` returns, or such an object with values for its parameters.
 */
export type FilterSpec =
  | string
  | Filter
  | Instrument
  | { filter: Filter | Instrument; params?: Readonly<Record<string, ParamValue>> };

/**
 * A player's filters, which can be edited while the music plays. Edits run one at a time, in the
 * order they were made. An edit that is refused rejects with the reason, and changes nothing.
 *
 * @example
 * const id = await player.chain.add('./my-filter.ts');
 * await player.chain.setBypassed(id, true);
 */
export interface FilterChain {
  /** False while `setEnabled(false)` has switched the whole chain off. */
  readonly isEnabled: boolean;
  /** Returns the status of each filter, in the order that the sound passes through them. */
  list(): FilterStatus[];
  /**
   * Adds a filter or an instrument, and resolves to its id.
   * @param spec A plugin's name or path with any settings, or a plugin object.
   * @param index Its place, counted from 0. By default a filter goes last and an instrument first.
   */
  add(spec: FilterSpec, index?: number): Promise<string>;
  /** Removes a filter, and the links that it drives. `restore` puts it back. */
  remove(id: string): Promise<void>;
  /** Puts the last removed filter back, with its settings and links, and resolves to its id. */
  restore(): Promise<string>;
  /** Moves a filter to the place `index`, counted from 0. */
  move(id: string, index: number): Promise<void>;
  /** Takes one filter out of the signal, or puts it back. The filter keeps its settings. */
  setBypassed(id: string, isBypassed: boolean): Promise<void>;
  /** Switches the whole chain off or on, to compare it with the dry sound. Each bypass is kept. */
  setEnabled(isEnabled: boolean): Promise<void>;
  /**
   * Sets some of a filter's parameters, by parameter id. A value may have the parameter's own type,
   * or be text as on the command line, such as `'-6'` or `'on'`.
   */
  setParams(id: string, values: Readonly<Record<string, ParamValue>>): Promise<void>;
  /** Gives a filter the values of one of its programs, which `FilterStatus.programs` lists. */
  setProgram(id: string, program: string): Promise<void>;
  /** Passes a key and a value to a filter's `configure` method. Rejects if the filter refuses them. */
  configure(id: string, key: string, value: string): Promise<void>;
  /**
   * Makes a controller drive a parameter, in place of any link that the parameter had.
   * @param link `SOURCE.OUT=TARGET.PARAM[:MIN..MAX]`, as `--link` takes.
   */
  link(link: string): Promise<void>;
  /**
   * Removes the link that drives a parameter. The parameter returns to its own value.
   * @param target The filter's id and the parameter's id: `TARGET.PARAM`.
   */
  unlink(target: string): Promise<void>;
  /**
   * Loads a filter's code again and starts a new instance, which also brings back a failed filter.
   * Rejects, and keeps the last good version, if the new one does not load or start.
   */
  reload(id: string): Promise<void>;
  /**
   * Replaces the chain with a preset, given by name or path. A filter that has the same id and
   * plugin in both plays on without a restart.
   */
  loadPreset(name: string): Promise<void>;
  /**
   * Saves the chain as a preset, under a name or at a path, and resolves to the file's path. Rejects
   * if a filter was given as an object, since no preset could load it.
   */
  savePreset(name: string): Promise<string>;
}

/** The filters, instrument and links that a player or a render starts with. */
export interface ChainOptions {
  /** The name or path of a preset to start from. */
  preset?: string;
  /** Filters to add after those of the preset, in order. */
  filters?: readonly FilterSpec[];
  /** The instrument that plays MIDI. It replaces any instrument in the preset. */
  instrument?: FilterSpec;
  /** Links that make controllers drive parameters. Each is `SOURCE.OUT=TARGET.PARAM[:MIN..MAX]`. */
  links?: readonly string[];
}
