import { createWriteStream } from 'node:fs';
import type { Writable } from 'node:stream';
import { printable } from '../system/printable.js';

const ERASE_LINE = '\r\x1b[K';
/** While the terminal takes nothing, lines are dropped once this many bytes are waiting. */
const MAX_WAITING_BYTES = 256 * 1024;

/** Applies `printable` to each line, and indents later lines so none looks like a new message. */
export function printableLines(text: string): string {
  return text.trimEnd().split(/\r?\n/).map(printable).join('\n  ');
}

/** Prints lines and, on an interactive terminal, a status line that is redrawn below them. */
export class Terminal {
  readonly isInteractive: boolean;
  readonly #stream: NodeJS.WriteStream;
  /** Writes to the terminal from another thread, while writes must not block. */
  #background: Writable | undefined;
  #status = '';
  #shownStatus = '';
  #droppedLines = 0;
  #isClosed = false;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
    this.isInteractive = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  /** The cells that the status may fill. Some terminals wrap as soon as the last one is written. */
  get width(): number {
    return (this.#stream.columns || 80) - 1;
  }

  /**
   * Node blocks on writing to a terminal that Ctrl-S has stopped, which would stop the sound too.
   * A player therefore turns blocking off. On Windows, Node's own writes never block.
   */
  setBlocking(isBlocking: boolean): void {
    const { fd, isTTY } = this.#stream as NodeJS.WriteStream & { fd?: number };
    const isNeeded = !isBlocking && isTTY && fd !== undefined && process.platform !== 'win32';
    this.#background = isNeeded
      ? createWriteStream('', { fd, autoClose: false }).on('error', () => this.setBlocking(true))
      : undefined;
  }

  /** `text` must be printable already. */
  print(text: string): void {
    if (this.#isClosed) return;
    if (this.#waitingBytes > MAX_WAITING_BYTES) this.#droppedLines++;
    else this.#write(`${this.#shownStatus ? ERASE_LINE : ''}${text}\n`);
  }

  /** Each character of `text` must take one cell. Empty text removes the line. */
  setStatus(text: string): void {
    if (!this.isInteractive || this.#isClosed) return;
    this.#status = text.slice(0, this.width);
    if (this.#waitingBytes === 0 || !this.#status) this.#redraw();
  }

  /** Resolves when the terminal has taken everything printed so far. */
  flushed(): Promise<unknown> {
    return new Promise((resolve) => (this.#background ?? this.#stream).write('', resolve));
  }

  /** Removes the status, and prints nothing more. */
  close(): void {
    this.setStatus('');
    this.#isClosed = true;
  }

  get #waitingBytes(): number {
    return this.#background?.writableLength ?? 0;
  }

  #redraw(): void {
    if (this.#status !== this.#shownStatus) this.#write(ERASE_LINE);
  }

  /** Writes `text`, followed by the status. */
  #write(text: string): void {
    this.#shownStatus = this.#status;
    if (!this.#background) this.#stream.write(text + this.#status);
    else this.#background.write(text + this.#status, () => this.#catchUp());
  }

  #catchUp(): void {
    if (this.#waitingBytes > 0) return;
    const dropped = this.#droppedLines;
    this.#droppedLines = 0;
    if (dropped > 0)
      this.print(`chainplay: ${dropped} lines were left out while the terminal was stopped`);
    this.#redraw();
  }
}
