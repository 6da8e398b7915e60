import { createContext, Script } from 'node:vm';
import { CAN_LIMIT_MEMORY, MAX_GROWTH_BYTES, MemoryLimit } from './memory-limit.js';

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
export function withWatchdog<T>(call: () => T, limitMs: number, breakOnSigint = false): T {
  const before = process.cpuUsage();
  context.call = call;
  try {
    return trampoline.runInContext(context, {
      timeout: limitMs,
      displayErrors: false,
      breakOnSigint,
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    const { user, system } = process.cpuUsage(before);
    throw new Timeout(limitMs, (user + system) / 1000 < limitMs / 4);
  } finally {
    context.call = undefined;
  }
}

/** Like `withWatchdog`, and also stops a call that allocates so much that the process could abort. */
export function withMemoryWatchdog<T>(
  call: () => T,
  limitMs: number,
  outside: (start: () => MemoryLimit) => MemoryLimit,
): T {
  if (!CAN_LIMIT_MEMORY) return withWatchdog(call, limitMs);
  const limit = outside(() => new MemoryLimit(limitMs));
  try {
    return withWatchdog(() => limit.run(call), limitMs, true);
  } catch (error) {
    if (limit.finish())
      throw new Error(`it allocated over ${MAX_GROWTH_BYTES / 2 ** 20} MB in one call`);
    // The signal was the user's Ctrl-C, which the player must still get.
    if ((error as NodeJS.ErrnoException)?.code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED')
      process.kill(process.pid, 'SIGINT');
    throw error;
  }
}
