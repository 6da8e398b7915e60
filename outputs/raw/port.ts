/** Where the bytes leave the process. */
export interface Port {
  /** Takes what it can of the first `length` bytes without waiting, and returns how many. */
  write(bytes: Uint8Array, length: number): number;
  /** Nothing will be written for a while. */
  rest?(): void;
  /** Rejects when something that it took could not be stored. */
  close(): void | Promise<void>;
}

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
