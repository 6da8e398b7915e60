import { constants } from 'node:os';
import { Messages } from './messages.js';
import { Terminal } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How long a command may take to wind up after a signal. */
const GRACE_MS = 2000;

/** Whether a system error with `code` is `error`, or is behind it. */
export function hasCode(error: unknown, code: string): boolean {
  if (!(error instanceof Error)) return false;
  return (error as NodeJS.ErrnoException).code === code || hasCode(error.cause, code);
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((resolve) => stream.write('', resolve));

/** One call of the program: where it prints, and how it ends. */
export class Run {
  readonly terminal = new Terminal(process.stderr);
  readonly messages = new Messages(this.terminal);
  readonly #interruption = new AbortController();
  #received?: NodeJS.Signals;

  constructor() {
    // The music goes on when nobody reads the status.
    process.stderr.on('error', () => {});
    process.stdout.on('error', (error) => {
      // A closed terminal fails every write, before its SIGHUP and while the command winds up.
      if (process.stdout.isTTY && hasCode(error, 'EIO')) this.#interrupt('SIGHUP');
      else if (!hasCode(error, 'EPIPE')) this.#crash(error);
    });
    process.on('uncaughtException', (error) => this.#crash(error));
    process.on('beforeExit', () => this.#crash(new Error('the work stalled before its end')));
  }

  /**
   * For a command that has something to wind up. From this call on, Ctrl-C and its like abort the
   * signal returned, and the process ends once the command has.
   */
  catchInterruption(): AbortSignal {
    for (const name of SIGNALS) process.off(name, this.#interrupt).on(name, this.#interrupt);
    return this.#interruption.signal;
  }

  /** Ends the process, whatever a plugin has left running. */
  async end(status: number): Promise<never> {
    this.terminal.setStatus('');
    if (!this.#received) await Promise.all([process.stdout, process.stderr].map(flushed));
    return this.#exit(status);
  }

  readonly #interrupt = (name: NodeJS.Signals): void => {
    // npm and timeout pass on a signal that the process group has had already.
    if (this.#received) return;
    this.#received = name;
    // Ctrl-C reaches ffmpeg too, and its death is no fault of the file.
    this.terminal.close();
    this.#interruption.abort();
    setTimeout(() => this.#exit(1), GRACE_MS);
  };

  #crash(error: unknown): never {
    this.messages.error(error);
    this.terminal.close();
    return this.#exit(1);
  }

  #exit(status: number): never {
    const name = this.#received;
    if (!name) process.exit(status);
    // A shell leaves its loop only if the command died of the signal. This listener is the last.
    if (process.platform !== 'win32') {
      process.on('exit', () => process.removeAllListeners(name).kill(process.pid, name));
    }
    process.exit(128 + constants.signals[name]);
  }
}
