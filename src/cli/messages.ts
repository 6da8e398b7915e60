import { inspect } from 'node:util';
import { withoutPassword } from '../net/address.js';
import type { Player } from '../player/index.js';
import { causeOf } from '../system/errors.js';
import { printable } from '../system/printable.js';
import type { Fault, LogLine, Reporter } from '../system/report.js';
import { withShortLocations } from '../system/source-locations.js';
import { printableLines, type Terminal } from './terminal.js';

const LABELS = { trace: '', info: '', warn: 'warning: ', error: 'error: ' };

/** Prints faults, log lines and errors, and tracks the resulting exit status. */
export class Messages implements Reporter {
  status: 0 | 1 = 0;
  readonly #terminal: Terminal;
  #isVerbose = false;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  beVerbose(): void {
    this.#isVerbose = true;
  }

  follow({ log$, faults$ }: Player): void {
    log$.subscribe((line) => this.log(line));
    faults$.subscribe((fault) => this.fault(fault));
  }

  fault({ kind, subject, message, error }: Fault): void {
    if (kind === 'input' || kind === 'filter') this.status = 1;
    this.#terminal.print(
      `chainplay: ${printable(withoutPassword(subject))}: ${this.#lines(message)}`,
    );
    this.#printStack(error);
  }

  log({ level, source, text }: LogLine): void {
    if (level === 'trace' && !this.#isVerbose) return;
    this.#terminal.print(`${printable(source)}: ${LABELS[level]}${this.#lines(text)}`);
  }

  /** Prints the error that ended the command. */
  error(error: unknown): void {
    const path = (error as NodeJS.ErrnoException | undefined)?.path;
    const subject = typeof path === 'string' ? `${printable(path)}: ` : '';
    this.#terminal.print(`chainplay: ${subject}${this.#lines(causeOf(error))}`);
    this.#printStack(error);
  }

  /** A pipe keeps the whole path of a source location, so that an editor can jump to it. */
  #lines(text: string): string {
    const isShort = this.#terminal.isInteractive && !this.#isVerbose;
    return printableLines(isShort ? withShortLocations(text) : text);
  }

  #printStack(error: unknown): void {
    if (this.#isVerbose && error) this.#terminal.print(`  ${printableLines(inspect(error))}`);
  }
}
