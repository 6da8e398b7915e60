import type { Links } from './links/linked-param.js';
import type { FilterSetup } from './setup.js';
import type { Slot } from './slot.js';

/** The chain's record of one filter, running or not. Once it is inserted, only the chain writes it. */
export interface Stage {
  /** The code and values of the running instance, or of the next one to start. */
  readonly setup: Readonly<FilterSetup>;
  readonly isBypassed: boolean;
  /** The failure that took the filter out of the signal. */
  readonly fault?: string;
  /** The filter's place in the signal path. It is undefined while the chain is closed. */
  readonly slot?: Slot;
  readonly links?: Links;
}

/** The event that the chain sends when a filter fails. */
export interface FilterFailure {
  stage: Stage;
  cause: string;
  error: unknown;
  /** True if a new instance failed before it was heard, so that the previous one plays on. */
  wasReverted: boolean;
  /** The setup of that new instance. */
  refused?: FilterSetup;
}
