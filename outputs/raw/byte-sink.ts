import { constants, openSync, writeFile, writeSync } from 'node:fs';

/** A pipe, FIFO, device or file that is written to without blocking. */
export interface ByteSink {
  /** Writes as many of the first `length` bytes as it can at once, and returns the count. */
  write(bytes: Uint8Array, length: number): number;
  /** Called when nothing will be written for a while. */
  idle?(): void;
  /** Rejects if bytes that were accepted could not be stored. */
  close(): void | Promise<void>;
}

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** PIPE_BUF: a write up to this size enters a pipe whole or not at all. */
const ATOMIC_BYTES = process.platform === 'linux' ? 4096 : 512;

export const openNonBlocking = (path: string): number =>
  openSync(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);

/** Writes to a non-blocking `fd` so that a full pipe never holds a part of a frame. */
export function pipeSink(fd: number, frameBytes: number, close: () => void): ByteSink {
  const maxBytes = ATOMIC_BYTES - (ATOMIC_BYTES % frameBytes);
  return {
    write(bytes, length) {
      let done = 0;
      try {
        while (done < length) done += writeSync(fd, bytes, done, Math.min(maxBytes, length - done));
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') throw error;
      }
      return done;
    },
    close,
  };
}

/** Writes from another thread, since a disk can stall whatever the descriptor's flags say. */
export function fileSink(fd: number, onRoom: () => void, close: () => void): ByteSink {
  let held = new Uint8Array(0);
  let writing: Promise<void> | undefined;
  let failure: Error | null = null;
  return {
    write(bytes, length) {
      if (failure) throw failure;
      if (writing) return 0;
      if (held.length < bytes.length) held = new Uint8Array(bytes.length);
      held.set(bytes.subarray(0, length));
      writing = new Promise((resolve) => {
        writeFile(fd, held.subarray(0, length), (error) => {
          failure = error;
          writing = undefined;
          resolve();
          onRoom();
        });
      });
      return length;
    },
    async close() {
      await writing;
      close();
      if (failure) throw failure;
    },
  };
}
