import { constants } from 'node:os';
import { Messages } from './messages.js';
import { Terminal } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How long a command may take to clean up after a signal. */
const GRACE_MS = 2000;

/** Whether `error`, or one of its causes, is a system error with `code`. */
export function hasCode(error: unknown, code: string): boolean {
  if (!(error instanceof Error)) return false;
  return (error as NodeJS.ErrnoException).code === code || hasCode(error.cause, code);
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((resolve) => stream.write('', resolve));

/** One invocation of the program: its terminal output, signal handling and exit. */
export class Run {
  readonly terminal = new Terminal(process.stderr);
  readonly messages = new Messages(this.terminal);
  readonly #interruption = new AbortController();
  #received?: NodeJS.Signals;

  constructor() {
    // Keep playing even if stderr is closed.
    process.stderr.on('error', () => {});
    process.stdout.on('error', (error) => {
      // Writes to a closed terminal fail with EIO, even before SIGHUP arrives.
      if (process.stdout.isTTY && hasCode(error, 'EIO')) this.#interrupt('SIGHUP');
      else if (!hasCode(error, 'EPIPE')) this.#crash(error);
    });
    process.on('uncaughtException', (error) => this.#crash(error));
    process.on('beforeExit', () =>
      this.#crash(new Error('the command stopped before it had finished')),
    );
  }

  /**
   * Lets a command clean up before it exits. From now on SIGINT, SIGTERM and SIGHUP abort the
   * returned signal, and the process ends when the command does.
   */
  catchInterruption(): AbortSignal {
    for (const name of SIGNALS) process.off(name, this.#interrupt).on(name, this.#interrupt);
    return this.#interruption.signal;
  }

  /** Ends the process, even if a plugin has left something running. */
  async end(status: number): Promise<never> {
    this.terminal.setStatus('');
    if (!this.#received) await Promise.all([flushed(process.stdout), this.terminal.flushed()]);
    return this.#exit(status);
  }

  readonly #interrupt = (name: NodeJS.Signals): void => {
    // npm and timeout forward a signal that the process group has already received.
    if (this.#received) return;
    this.#received = name;
    // Ctrl-C kills ffmpeg too. Stop printing, so that this is not reported as a bad file.
    this.terminal.close();
    this.#interruption.abort();
    setTimeout(() => this.#exit(1), GRACE_MS);
  };

  #crash(error: unknown): never {
    this.terminal.setBlocking(true);
    this.messages.error(error);
    this.terminal.close();
    return this.#exit(1);
  }

  #exit(status: number): never {
    const name = this.#received;
    if (!name) process.exit(status);
    // Re-raise the signal on exit, because a shell ends its loop only if the command died of it.
    if (process.platform !== 'win32') {
      process.on('exit', () => process.removeAllListeners(name).kill(process.pid, name));
    }
    process.exit(128 + constants.signals[name]);
  }
}
