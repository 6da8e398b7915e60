import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long a UI has to exit after `quit` before it is killed. */
export const QUIT_MS = 1000;
const KEPT_CHARACTERS = 4000;
/** Reading pauses after each chunk, which slows down a UI that prints endlessly. */
const READ_PAUSE_MS = 50;
/** Leaves a watcher in the UI's process group, which ends the group if the engine is killed. */
const GUARD = '{ read _ <&3; kill -KILL 0; } >/dev/null 2>&1 & exec "$@" 3<&-';

/** Picks the line of a program's error output that most likely says why it failed. */
function errorLineOf(printed: string): string {
  const lines = printed.split('\n').map((line) => line.trim());
  const errorLine = lines.findLast((line) => /^\w*Error\b.*[^:]$|: ERROR: /.test(line));
  return (errorLine ?? lines.findLast(Boolean) ?? '').slice(0, 500);
}

export function failureOf(status: number | null, signal: string | null, printed: string): string {
  const how = signal ? `was ended by ${signal}` : `ended with status ${status}`;
  return [how, errorLineOf(printed)].filter(Boolean).join(': ');
}

/** A UI with a window of its own, which the engine starts and ends. */
export class UiProcess {
  /** Resolves to a description of how the process ended, and whether that was a failure. */
  readonly ended: Promise<{ text: string; hasFailed: boolean }>;
  private readonly child: ChildProcess;
  private hasExited = false;

  constructor(command: readonly string[], env: NodeJS.ProcessEnv) {
    const [program, ...args] =
      process.platform === 'win32' ? command : ['/bin/sh', '-c', GUARD, 'sh', ...command];
    const child = spawn(program, args, {
      env,
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    this.child = child;
    let printed = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      printed = (printed + text).slice(-KEPT_CHARACTERS);
      child.stderr?.pause();
      setTimeout(() => child.stderr?.resume(), READ_PAUSE_MS);
    });
    this.ended = new Promise((resolve) => {
      child.on('error', ({ message }) => resolve({ text: message, hasFailed: true }));
      child.on('exit', async (status, signal) => {
        this.kill();
        this.hasExited = true;
        if (status !== 0) await sleep(2 * READ_PAUSE_MS);
        for (const stream of child.stdio) stream?.destroy();
        resolve({ text: failureOf(status, signal, printed), hasFailed: status !== 0 });
      });
    });
  }

  /** Waits for a UI that is quitting, and kills it if it takes too long. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.kill(), QUIT_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private kill(): void {
    const { pid } = this.child;
    try {
      if (pid && !this.hasExited)
        process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // The process group has already ended.
    }
  }
}
