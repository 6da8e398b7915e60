import type { Conductor, Filter, FilterHost, ParamValue } from '../plugin/index.js';

/** Contains the failures of one filter instance, so that they do not reach the player. */
export interface FilterScope {
  /** The filter's `host`, without the methods that `EventScheduler` adds. */
  readonly host: Omit<FilterHost, keyof Conductor | 'setParam'>;
  /** Makes a call on the sample path. Any failure in it is thrown. */
  run<T>(call: () => T): T;
  /** Like `run`, for a call that may be slow or asynchronous. */
  prepare<T>(call: () => T | Promise<T>): Promise<T>;
  /** Describes a failure, with its place in the plugin's source if that is known. */
  explain(error: unknown): string;
  close(): void;
}

/** A loaded filter, in any plugin format. */
export interface FilterCode {
  readonly filter: Filter;
  /** Whether it is an instrument, which only adds the sound of the notes that it receives. */
  readonly isInstrument?: boolean;
  /** Whether it sounds the same however early its audio is made. */
  readonly ignoresClock?: boolean;
  /** Creates the scope for one instance. `onError` gets failures between calls, as in a timer. */
  createScope(id: string, onError: (error: unknown) => void): FilterScope;
}

/** Everything needed to start an instance of a filter. */
export interface FilterSetup {
  readonly id: string;
  readonly code: FilterCode;
  values: Record<string, ParamValue>;
  configure: Record<string, string>;
  /** The result of an earlier instance's `saveState`. */
  state?: unknown;
}
