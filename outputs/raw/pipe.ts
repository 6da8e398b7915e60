import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import type { Logger } from 'chainplay/plugin';
import { codeOf, type Port } from './port.js';

/** PIPE_BUF: a write up to this size enters a pipe whole or not at all. */
const ATOMIC_BYTES = process.platform === 'linux' ? 4096 : 512;
const LOOK_MS = 100;
const ABSENT = ['ENXIO', 'ENOENT'];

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

/** Undefined while the FIFO has no reader, or is not there. */
function openFifo(path: string): number | undefined {
  try {
    const fd = openWithoutWaiting(path);
    if (fstatSync(fd).isFIFO()) return fd;
    closeSync(fd);
    throw new Error('it is not a FIFO');
  } catch (error) {
    if (ABSENT.includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

/**
 * A FIFO whose readers come and go. It is closed when one leaves, which makes the system drop what
 * was left unread, so the next reader starts on a frame.
 */
export class FifoPort implements Port {
  private readonly path: string;
  private readonly frameBytes: number;
  /** Whether audio is held for a reader, rather than dropped. */
  private readonly waits: boolean;
  private readonly log: Logger;
  private pipe: Port | undefined;
  private lookedAtMs = 0;
  private isMissed = false;
  private watch: NodeJS.Timeout | undefined;

  constructor(path: string, frameBytes: number, waits: boolean, log: Logger) {
    this.path = path;
    this.frameBytes = frameBytes;
    this.waits = waits;
    this.log = log;
    this.look();
  }

  write(bytes: Uint8Array, length: number): number {
    this.stopWatching();
    if (!this.pipe && performance.now() - this.lookedAtMs >= LOOK_MS) this.look();
    try {
      if (this.pipe) return this.pipe.write(bytes, length);
    } catch (error) {
      if (codeOf(error) !== 'EPIPE') throw error;
      this.close();
    }
    if (!this.isMissed) {
      this.log.info(`nothing reads ${this.path}; ${this.waits ? 'waiting' : 'playing on unheard'}`);
    }
    this.isMissed = true;
    return this.waits ? 0 : length;
  }

  /** With no writes to fail, only opening it again shows that the reader has left. */
  rest(): void {
    if (!this.pipe) return;
    this.watch ??= setInterval(() => {
      try {
        closeSync(openWithoutWaiting(this.path));
      } catch (error) {
        if (codeOf(error) === 'ENXIO') this.close();
      }
    }, LOOK_MS).unref();
  }

  close(): void {
    this.stopWatching();
    this.pipe?.close();
    this.pipe = undefined;
  }

  private stopWatching(): void {
    clearInterval(this.watch);
    this.watch = undefined;
  }

  private look(): void {
    this.lookedAtMs = performance.now();
    const fd = openFifo(this.path);
    if (fd === undefined) return;
    this.pipe = pipePort(fd, this.frameBytes, () => closeSync(fd));
    if (this.isMissed) this.log.info(`${this.path} has a reader`);
    this.isMissed = false;
  }
}
