import { AsyncLocalStorage } from 'node:async_hooks';
import { format } from 'node:util';
import type { LogLine } from '../../system/report.js';

/** The plugin on whose behalf code is running. */
export interface Owner {
  /** Whether the plugin may write to stdout, as an output plugin does with its audio. */
  readonly ownsStdout: boolean;
  log(level: LogLine['level'], text: string): void;
  fail(error: unknown): void;
}

/** Tracks which plugin is running, across its timers, promises and imported packages. */
export const owners = new AsyncLocalStorage<Owner | undefined>();

const LEVELS = { debug: 'trace', log: 'info', info: 'info', warn: 'warn', error: 'error' } as const;

let isInstalled = false;

function interceptConsole(): void {
  for (const [method, level] of Object.entries(LEVELS)) {
    const original = console[method as keyof typeof LEVELS];
    console[method as keyof typeof LEVELS] = (...values: unknown[]): void => {
      const owner = owners.getStore();
      if (owner) owner.log(level, format(...values));
      else original.apply(console, values);
    };
  }
}

function interceptWrites(stream: NodeJS.WriteStream): void {
  const original = stream.write;
  stream.write = (...args: unknown[]): boolean => {
    const owner = owners.getStore();
    if (!owner || (owner.ownsStdout && stream === process.stdout)) {
      return Reflect.apply(original, stream, args);
    }
    owner.log(
      'info',
      Buffer.from(args[0] as string)
        .toString()
        .trimEnd(),
    );
    const done = args.at(-1);
    if (typeof done === 'function') queueMicrotask(() => done());
    return true;
  };
}

function interceptExit(method: 'exit' | 'abort'): void {
  const original = process[method];
  process[method] = (...args: unknown[]): never => {
    if (owners.getStore()) throw new Error(`it called process.${method}`);
    return Reflect.apply(original, process, args) as never;
  };
}

/** Wraps `process.emit`, because adding listeners would also swallow the program's own errors. */
function interceptUncaughtErrors(): void {
  const original = process.emit;
  process.emit = ((event: string, ...args: unknown[]): boolean => {
    const isUncaught = event === 'uncaughtException' || event === 'unhandledRejection';
    const owner = isUncaught ? owners.getStore() : undefined;
    if (!owner) return Reflect.apply(original, process, [event, ...args]);
    owner.fail(args[0]);
    return true;
  }) as typeof process.emit;
}

/** Defers Ctrl-Z until no plugin call is running, so that the pause does not count as a timeout. */
function suspendBetweenCalls(): void {
  process.on('SIGTSTP', () => {
    if (process.listenerCount('SIGTSTP') === 1) process.kill(process.pid, 'SIGSTOP');
  });
}

/** Redirects a plugin's console output, exits and uncaught errors to its `Owner`. */
export function intercept(): void {
  if (isInstalled) return;
  isInstalled = true;
  interceptConsole();
  interceptWrites(process.stdout);
  interceptWrites(process.stderr);
  interceptExit('exit');
  interceptExit('abort');
  interceptUncaughtErrors();
  suspendBetweenCalls();
}
