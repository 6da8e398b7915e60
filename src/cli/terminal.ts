import { printable } from '../system/printable.js';

const ERASE_LINE = '\r\x1b[K';

/** Applies `printable` to each line, and indents later lines so none looks like a new message. */
export function printableLines(text: string): string {
  return text.trimEnd().split(/\r?\n/).map(printable).join('\n  ');
}

/** Prints lines and, on an interactive terminal, a status line that is redrawn below them. */
export class Terminal {
  readonly isInteractive: boolean;
  readonly #stream: NodeJS.WriteStream;
  #status = '';
  #isClosed = false;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
    this.isInteractive = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  /** The cells that the status may fill. Some terminals wrap as soon as the last one is written. */
  get width(): number {
    return (this.#stream.columns || 80) - 1;
  }

  /** `text` must be printable already. */
  print(text: string): void {
    if (this.#isClosed) return;
    this.#stream.write(`${this.#status ? ERASE_LINE : ''}${text}\n${this.#status}`);
  }

  /** Each character of `text` must take one cell. Empty text removes the line. */
  setStatus(text: string): void {
    const status = text.slice(0, this.width);
    if (!this.isInteractive || this.#isClosed || status === this.#status) return;
    this.#status = status;
    this.#stream.write(ERASE_LINE + status);
  }

  /** Removes the status, and prints nothing more. */
  close(): void {
    this.setStatus('');
    this.#isClosed = true;
  }
}
