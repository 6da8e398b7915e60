import type { Conductor, Filter, FilterHost, ParamValue } from '../plugin/index.js';

/** Keeps one instance's accidents away from the player. */
export interface Enclosure {
  /** The chain adds the rest. */
  readonly host: Omit<FilterHost, keyof Conductor | 'setParam'>;
  /** Makes a call on the sample path. Whatever goes wrong in it comes out as a throw. */
  run<T>(call: () => T): T;
  /** The same for a call that may take a while, or be async. */
  prepare<T>(call: () => T | Promise<T>): Promise<T>;
  /** The cause of a failure in words, with its place in the plugin's source where known. */
  explain(error: unknown): string;
  close(): void;
}

/** A filter's code, of whatever format. */
export interface FilterCode {
  readonly filter: Filter;
  /** It only adds the sound of the notes that it is given. */
  readonly isInstrument?: boolean;
  /** `onError` hears of failures that happen between calls, as in a timer. */
  enclose(id: string, onError: (error: unknown) => void): Enclosure;
}

/** All that it takes to make an instance of a filter. */
export interface FilterSetup {
  readonly id: string;
  readonly code: FilterCode;
  values: Record<string, ParamValue>;
  configure: Record<string, string>;
  /** What an earlier instance's `saveState` gave. */
  state?: unknown;
}
