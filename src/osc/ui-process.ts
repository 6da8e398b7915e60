import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long a UI has to obey `quit`. */
export const QUIT_MS = 1000;
const KEPT_CHARACTERS = 4000;
/** A UI that prints without end is made to wait, as it would by a slow terminal. */
const READ_REST_MS = 50;
/** Leaves a watcher in the UI's process group, which ends the group if the engine is killed. */
const GUARD = '{ read _ <&3; kill -KILL 0; } >/dev/null 2>&1 & exec "$@" 3<&-';

/** The line of a program's last words that most likely tells why it failed. */
function gistOf(printed: string): string {
  const lines = printed.split('\n').map((line) => line.trim());
  const telling = lines.findLast((line) => /^\w*Error\b.*[^:]$|: ERROR: /.test(line));
  return (telling ?? lines.findLast(Boolean) ?? '').slice(0, 500);
}

export function failureOf(status: number | null, signal: string | null, printed: string): string {
  const how = signal ? `was ended by ${signal}` : `ended with status ${status}`;
  return [how, gistOf(printed)].filter(Boolean).join(': ');
}

/** A UI with a window of its own, which the engine starts and ends. */
export class UiProcess {
  /** Resolves to how it ended, and whether that was a failure. */
  readonly ended: Promise<{ text: string; hasFailed: boolean }>;
  private readonly child: ChildProcess;
  private isOver = false;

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
      setTimeout(() => child.stderr?.resume(), READ_REST_MS);
    });
    this.ended = new Promise((resolve) => {
      child.on('error', ({ message }) => resolve({ text: message, hasFailed: true }));
      child.on('exit', async (status, signal) => {
        this.kill();
        this.isOver = true;
        if (status !== 0) await sleep(2 * READ_REST_MS);
        for (const stream of child.stdio) stream?.destroy();
        resolve({ text: failureOf(status, signal, printed), hasFailed: status !== 0 });
      });
    });
  }

  /** For a UI that has been told to quit, or has said that it will. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.kill(), QUIT_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private kill(): void {
    const { pid } = this.child;
    try {
      if (pid && !this.isOver) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // Nothing of it is left.
    }
  }
}
