import type { Pointer } from './libc.js';

/** Memory shared by the engine and one sandbox. Each plugin format defines its own layout. */
export interface SharedMemory {
  readonly buffer: ArrayBuffer;
  /** The address of the first byte in this process. */
  readonly address: Pointer;
}

/**
 * A format's code inside the sandbox. Every method is synchronous, and a throw reaches the engine
 * as an error with the same message. Arguments and results travel as JSON.
 */
export interface Driver {
  /** Processes one block. Its input and output are in the shared memory. */
  process(): void;
}

/** The default export of a driver module. */
export type MakeDriver<D extends Driver = Driver> = (memory: SharedMemory) => D;

/** The byte sent over the control socket to announce a call or its reply. */
export const CALL = { process: 0, message: 1 };

export interface Request {
  method: string;
  args: unknown[];
}

export interface Reply {
  result?: unknown;
  error?: string;
}

/** The file descriptors that a sandbox inherits. */
export const CHILD_FD = { control: 3, memory: 4 };
