import { closeSync, constants, openSync, statSync } from 'node:fs';
import type { Logger } from 'chainplay/plugin';
import { type ByteSink, codeOf, openNonBlocking, pipeSink } from './byte-sink.js';

const POLL_MS = 100;
/** How long the first frames are held for a reader that is still starting, or that polls. */
const GRACE_MS = 1000;

/**
 * Opens the writing end even if there is no reader, by briefly opening the reading end too.
 * Snapcast's server closes a FIFO at once if it has no writer, so waiting for it would never end.
 */
function openWriter(path: string): number | undefined {
  let own: number | undefined;
  try {
    own = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch {
    // Without read permission, the writing end opens only while another process is reading.
  }
  try {
    return openNonBlocking(path);
  } catch (error) {
    if (codeOf(error) === 'ENXIO' || codeOf(error) === 'ENOENT') return undefined;
    throw error;
  } finally {
    if (own !== undefined) closeSync(own);
  }
}

/**
 * Writes to a FIFO whose readers come and go. It is closed when a reader leaves, so that the system
 * drops the unread bytes and the next reader starts on a frame boundary.
 */
export class FifoSink implements ByteSink {
  private readonly path: string;
  private readonly frameBytes: number;
  private readonly log: Logger;
  /** Whether audio is held until there is a reader, rather than dropped. */
  private readonly waits: boolean;
  private readonly openedAtMs = performance.now();
  private open: { pipe: ByteSink; inode: number; wasRead: boolean } | undefined;
  private polledAtMs = 0;
  private lacksReader = false;
  private watch: NodeJS.Timeout | undefined;

  constructor(path: string, frameBytes: number, waits: boolean, log: Logger) {
    this.path = path;
    this.frameBytes = frameBytes;
    this.waits = waits;
    this.log = log;
    this.reopen();
  }

  write(bytes: Uint8Array, length: number): number {
    this.stopWatching();
    const nowMs = performance.now();
    if (!this.open?.wasRead && nowMs - this.polledAtMs >= POLL_MS) this.reopen();
    const taken = this.offer(bytes, length);
    const lacksReader = taken === undefined;
    if (lacksReader && nowMs - this.openedAtMs < GRACE_MS) return 0;
    if (lacksReader !== this.lacksReader) {
      const meanwhile = this.waits ? 'waiting' : 'playing on unheard';
      this.log.info(`${this.path} has ${lacksReader ? `no reader; ${meanwhile}` : 'a reader'}`);
    }
    this.lacksReader = lacksReader;
    return taken ?? (this.waits ? 0 : length);
  }

  /** While nothing is written, only reopening the FIFO shows that the reader has left. */
  idle(): void {
    if (!this.open?.wasRead) return;
    this.watch ??= setInterval(() => {
      try {
        closeSync(openNonBlocking(this.path));
      } catch (error) {
        if (codeOf(error) === 'ENXIO') this.close();
      }
    }, POLL_MS).unref();
  }

  close(): void {
    this.stopWatching();
    this.open?.pipe.close();
    this.open = undefined;
  }

  /** Returns the number of bytes written, or undefined if there is no reader. */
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

  /** Opens the FIFO that is now at the path, unless it is already open. */
  private reopen(): void {
    this.polledAtMs = performance.now();
    const stats = statSync(this.path, { throwIfNoEntry: false });
    if (!stats || stats.ino === this.open?.inode) return;
    if (!stats.isFIFO()) throw new Error('it is not a FIFO');
    this.close();
    const fd = openWriter(this.path);
    if (fd === undefined) return;
    const pipe = pipeSink(fd, this.frameBytes, () => closeSync(fd));
    this.open = { pipe, inode: stats.ino, wasRead: false };
  }
}
