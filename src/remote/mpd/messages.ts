// What passes between the server, in the library's process, and its bridge in the engine's.
import type { MpdAddress } from '../../system/mpd-settings.js';
import type { Subsystem } from './context.js';

export interface ServerOptions {
  addresses: MpdAddress[];
  password?: string;
}

/** A call of a method of engine/methods.ts. */
export interface ToEngine {
  id: number;
  method: string;
  args: unknown[];
}

export type ToServer =
  | { id: number; result: unknown }
  | { id: number; error: string; isUsageError: boolean }
  | { fault: string }
  | { changed: Subsystem[] };
