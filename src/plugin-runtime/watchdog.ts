import { createContext, Script } from 'node:vm';

/** Plugin code held the thread for too long. */
export class Timeout extends Error {
  /**
   * Whether the call used little CPU time, which suggests that the process was suspended or
   * starved.
   */
  readonly wasIdle: boolean;

  constructor(limitMs: number, wasIdle: boolean) {
    super(`it ran for over ${limitMs} ms without returning (an endless loop?)`);
    this.wasIdle = wasIdle;
  }
}

const context: { call?: () => unknown } = createContext();
const trampoline = new Script('call()');

/** Stops `call` after `limitMs`, even in an endless loop. No `finally` inside it runs then. */
export function withWatchdog<T>(call: () => T, limitMs: number): T {
  const before = process.cpuUsage();
  context.call = call;
  try {
    return trampoline.runInContext(context, { timeout: limitMs, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    const { user, system } = process.cpuUsage(before);
    throw new Timeout(limitMs, (user + system) / 1000 < limitMs / 4);
  } finally {
    context.call = undefined;
  }
}
