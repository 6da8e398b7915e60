import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Observable } from 'rxjs';
import { desktopOf } from './caller.js';
import type { UiAnswer } from './plugin-uis.js';
import { failureOf, QUIT_MS } from './ui-process.js';

/** Undoes what a crashed UI may leave on: mouse reports, a hidden cursor, the alternate screen. */
const RESET = '\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1006l\x1b[0m\x1b[?25h\x1b[?1049l';
const FORWARDED_SIGNALS = ['SIGTERM', 'SIGHUP'] as const;

interface Request {
  id: string;
  action?: string;
  caller?: Record<string, unknown>;
}

/** The part of the socket client that `askForUi` uses. */
interface Client {
  readonly ended: Promise<unknown>;
  call(method: 'chain.ui', request: Request): Promise<UiAnswer>;
  observe(stream: 'chain'): Observable<{ id: string }[]>;
}

/** Runs a UI in this terminal until it ends, or its filter or the player does. */
async function runInTerminal(
  client: Client,
  id: string,
  [program, ...args]: string[],
): Promise<void> {
  const child = spawn(program, args, { stdio: ['inherit', 'inherit', 'pipe'] });
  let printed = '';
  let isQuitting = false;
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    printed = (printed + text).slice(-4000);
  });
  const quit = (): void => {
    isQuitting = true;
    setTimeout(() => child.kill('SIGTERM'), QUIT_MS / 2).unref();
    setTimeout(() => child.kill('SIGKILL'), 2 * QUIT_MS).unref();
  };
  // Ignore Ctrl-C here: the terminal sends it to the UI as well.
  process.on('SIGINT', () => {});
  for (const name of FORWARDED_SIGNALS) process.on(name, quit);
  void client.ended.then(quit);
  client
    .observe('chain')
    .subscribe((filters) => filters.some((filter) => filter.id === id) || quit());
  const [status, signal] = await once(child, 'close');
  if (status === 0) return;
  process.stdout.write(RESET);
  if (!isQuitting && signal !== 'SIGINT')
    throw new Error(`the UI of ${id} ${failureOf(status, signal, printed)}`);
}

/**
 * The client side of `ctl chain ui`, which has the user's display and terminal. Resolves to the OSC
 * URL when that was asked for.
 */
export async function askForUi(client: Client, params: Request): Promise<string | null> {
  const { id } = params;
  const hasTerminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  const caller = { env: desktopOf(process.env), hasTerminal };
  const answer = await client.call('chain.ui', { ...params, caller });
  if (!answer || typeof answer === 'string') return answer ?? null;
  try {
    await runInTerminal(client, id, answer.command);
    return null;
  } finally {
    const own = { url: answer.url };
    await client.call('chain.ui', { id, action: 'quit', caller: own }).catch(() => {});
  }
}
