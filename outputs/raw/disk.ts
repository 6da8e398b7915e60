import { writeFile } from 'node:fs';
import type { Port } from './port.js';

/** Writes from another thread, since a disk can stall whatever the descriptor's flags say. */
export function diskPort(fd: number, onRoom: () => void, close: () => void): Port {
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
