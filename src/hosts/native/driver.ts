import type { Pointer } from './libc.js';

/** Bytes that the engine and one sandbox both see. What lies where is the format's business. */
export interface SharedMemory {
  readonly buffer: ArrayBuffer;
  /** Of the first byte, in this process. */
  readonly address: Pointer;
}

/**
 * A format's code inside the sandbox. Every method is synchronous, and a throw reaches the engine
 * as an error with the same message. Arguments and results travel as JSON.
 */
export interface Driver {
  /** The call of the sample path. All that it takes and gives is in the shared memory. */
  process(): void;
}

/** The default export of a driver module. */
export type MakeDriver<D extends Driver = Driver> = (memory: SharedMemory) => D;

/** A call is announced by one of these bytes, and so is its answer. */
export const BELL = { process: 0, message: 1 };

export interface Request {
  method: string;
  args: unknown[];
}

export interface Reply {
  result?: unknown;
  error?: string;
}

/** The descriptors that a sandbox is started with. */
export const CHILD_FD = { bell: 3, memory: 4 };
