import { constants, openSync, writeSync } from 'node:fs';
import { codeOf, type Port } from './port.js';

/** PIPE_BUF: a write up to this size enters a pipe whole or not at all. */
const ATOMIC_BYTES = process.platform === 'linux' ? 4096 : 512;

export const openWithoutWaiting = (path: string): number =>
  openSync(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);

/** Writes to a non-blocking `fd` so that a full pipe never holds a part of a frame. */
export function pipePort(fd: number, frameBytes: number, close: () => void): Port {
  const mostBytes = ATOMIC_BYTES - (ATOMIC_BYTES % frameBytes);
  return {
    write(bytes, length) {
      let done = 0;
      try {
        while (done < length)
          done += writeSync(fd, bytes, done, Math.min(mostBytes, length - done));
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') throw error;
      }
      return done;
    },
    close,
  };
}
