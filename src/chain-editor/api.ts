import type { ParamValue } from '../plugin/index.js';
import type { FilterStatus } from './status.js';

/**
 * The filters, which can be edited while they play. Edits take turns in the order they were made;
 * one that is refused rejects and changes nothing.
 */
export interface FilterChain {
  /** False while the whole chain is switched off for comparing. */
  readonly isEnabled: boolean;
  list(): FilterStatus[];
  /** Adds what a SPEC names, and resolves to its id. By default a filter goes last, an instrument first. */
  add(spec: string, index?: number): Promise<string>;
  remove(id: string): Promise<void>;
  /** Puts the last removed filter back, with its settings and links, and resolves to its id. */
  restore(): Promise<string>;
  move(id: string, index: number): Promise<void>;
  setBypassed(id: string, isBypassed: boolean): Promise<void>;
  setEnabled(isEnabled: boolean): Promise<void>;
  /** Takes values as they are or as a SPEC writes them. */
  setParams(id: string, values: Readonly<Record<string, ParamValue>>): Promise<void>;
  setProgram(id: string, program: string): Promise<void>;
  configure(id: string, key: string, value: string): Promise<void>;
  /** Takes `SOURCE.OUT=TARGET.PARAM[:MIN..MAX]`, as `--link` does. */
  link(link: string): Promise<void>;
  /** Takes `TARGET.PARAM`. */
  unlink(target: string): Promise<void>;
  /** Loads it again and gives it a new instance, also after a fault. */
  reload(id: string): Promise<void>;
  /** Filters that the preset shares with the chain, by id and plugin, play on. */
  loadPreset(name: string): Promise<void>;
  /** Resolves to the file's path. */
  savePreset(name: string): Promise<string>;
}
