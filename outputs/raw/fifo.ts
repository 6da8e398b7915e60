import { closeSync, constants, openSync, statSync } from 'node:fs';
import type { Logger } from 'chainplay/plugin';
import { openWithoutWaiting, pipePort } from './pipe.js';
import { codeOf, type Port } from './port.js';

const LOOK_MS = 100;
/** How long the first frames are held for a reader that is starting, or that only looks in at times. */
const GRACE_MS = 1000;

/**
 * Opens the writing end even with no reader, by being one for a moment. Snapcast's server closes a
 * FIFO at once if it has no writer, so waiting to see it there would take for ever.
 */
function openWriter(path: string): number | undefined {
  let own: number | undefined;
  try {
    own = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch {
    // Without the right to read it, it opens only while another does.
  }
  try {
    return openWithoutWaiting(path);
  } catch (error) {
    if (codeOf(error) === 'ENXIO' || codeOf(error) === 'ENOENT') return undefined;
    throw error;
  } finally {
    if (own !== undefined) closeSync(own);
  }
}

/**
 * A FIFO whose readers come and go. It is closed when one leaves, which makes the system drop what
 * was left unread, so the next reader starts on a frame.
 */
export class FifoPort implements Port {
  private readonly path: string;
  private readonly frameBytes: number;
  private readonly log: Logger;
  /** Whether audio is held for a reader however long it takes, rather than dropped. */
  private readonly waits: boolean;
  private readonly openedAtMs = performance.now();
  private open: { pipe: Port; inode: number; wasRead: boolean } | undefined;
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
    const nowMs = performance.now();
    if (!this.open?.wasRead && nowMs - this.lookedAtMs >= LOOK_MS) this.look();
    const taken = this.offer(bytes, length);
    const isMissed = taken === undefined;
    if (isMissed && nowMs - this.openedAtMs < GRACE_MS) return 0;
    if (isMissed !== this.isMissed) {
      const meanwhile = this.waits ? 'waiting' : 'playing on unheard';
      this.log.info(`${this.path} has ${isMissed ? `no reader; ${meanwhile}` : 'a reader'}`);
    }
    this.isMissed = isMissed;
    return taken ?? (this.waits ? 0 : length);
  }

  /** With no writes to fail, only opening it again shows that the reader has left. */
  rest(): void {
    if (!this.open?.wasRead) return;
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
    this.open?.pipe.close();
    this.open = undefined;
  }

  /** Undefined when there is no reader. */
  private offer(bytes: Uint8Array, length: number): number | undefined {
    const { open } = this;
    if (!open) return undefined;
    try {
      const taken = open.pipe.write(bytes, length);
      open.wasRead = true;
      return taken;
    } catch (error) {
      if (codeOf(error) !== 'EPIPE') throw error;
      if (open.wasRead) this.close();
      return undefined;
    }
  }

  private stopWatching(): void {
    clearInterval(this.watch);
    this.watch = undefined;
  }

  /** Opens what is at the path now, unless that is open already. */
  private look(): void {
    this.lookedAtMs = performance.now();
    const stats = statSync(this.path, { throwIfNoEntry: false });
    if (!stats || stats.ino === this.open?.inode) return;
    if (!stats.isFIFO()) throw new Error('it is not a FIFO');
    this.close();
    const fd = openWriter(this.path);
    if (fd === undefined) return;
    const pipe = pipePort(fd, this.frameBytes, () => closeSync(fd));
    this.open = { pipe, inode: stats.ino, wasRead: false };
  }
}
