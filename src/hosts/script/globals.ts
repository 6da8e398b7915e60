import * as nodeTimers from 'node:timers/promises';
import { promisify } from 'node:util';
import { Timeout } from '../../plugin-runtime/watchdog.js';
import { owners } from './interception.js';
import { ScriptScope } from './script-scope.js';

type Callback = (...args: unknown[]) => unknown;

function currentScope(): ScriptScope | undefined {
  const owner = owners.getStore();
  return owner instanceof ScriptScope ? owner : undefined;
}

/** Wraps a pair such as `setTimeout` and `clearTimeout`, so that timers end with their scope. */
function timerPair<Handle>(
  set: (callback: Callback, ...rest: never[]) => Handle,
  clear: (handle: Handle) => void,
  repeats: boolean,
): [(callback: Callback, ...rest: unknown[]) => Handle, (handle: Handle) => void] {
  const cancels = new WeakMap<object, () => void>();
  const scopedSet = (callback: Callback, ...args: unknown[]): Handle => {
    const rest = args as never[];
    const scope = currentScope();
    if (!scope) return set(callback, ...rest);
    const cancel = (): void => {
      scope.timers.delete(cancel);
      clear(handle);
    };
    const fire: Callback = (...args) => {
      if (!repeats) scope.timers.delete(cancel);
      try {
        if (!scope.isClosed) scope.run(() => callback(...args));
      } catch (error) {
        cancel();
        scope.fail(error);
      }
    };
    const handle = set(fire, ...rest);
    cancels.set(handle as object, cancel);
    scope.timers.add(cancel);
    if (scope.isClosed) cancel();
    return handle;
  };
  const scopedClear = (handle: Handle): void => (cancels.get(handle as object) ?? clear)(handle);
  return [scopedSet, scopedClear];
}

function watched(callback: unknown): never {
  const scope = currentScope();
  if (typeof callback !== 'function' || !scope) return callback as never;
  return ((value: unknown) => {
    try {
      return scope.resume(() => callback(value));
    } catch (error) {
      if (!(error instanceof Timeout)) throw error;
      scope.fail(error);
      // Never settle: that would run the plugin's next handler, which may loop again.
      return new Promise(() => {});
    }
  }) as never;
}

class WatchedPromise<T> extends Promise<T> {
  static override [Symbol.hasInstance] = (value: unknown): boolean => value instanceof Promise;

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(onValue?: unknown, onError?: unknown): Promise<A | B> {
    return super.then(watched(onValue), watched(onError));
  }
}

const [setTimeout_, clearTimeout_] = timerPair(setTimeout, clearTimeout, false);
const [setInterval_, clearInterval_] = timerPair(setInterval, clearInterval, true);
const [setImmediate_, clearImmediate_] = timerPair(setImmediate, clearImmediate, false);

/** `node:timers/promises`, with waits that never end once their scope is closed. */
export const promisedTimers = {
  setTimeout: (...args: Parameters<typeof nodeTimers.setTimeout>): Promise<unknown> => {
    const [ms, value, options] = args;
    if (options) return nodeTimers.setTimeout(...args);
    return new WatchedPromise((resolve) => setTimeout_(resolve, ms, value));
  },
  setImmediate: (value: unknown): Promise<unknown> =>
    new WatchedPromise((resolve) => setImmediate_(resolve, value)),
};
Object.assign(setTimeout_, { [promisify.custom]: promisedTimers.setTimeout });
Object.assign(setImmediate_, { [promisify.custom]: promisedTimers.setImmediate });

/** The timer functions that replace the globals in a plugin's source. */
export const timers = {
  setTimeout: setTimeout_,
  clearTimeout: clearTimeout_,
  setInterval: setInterval_,
  clearInterval: clearInterval_,
  setImmediate: setImmediate_,
  clearImmediate: clearImmediate_,
};

function queueWatched(callback: Callback): void {
  void WatchedPromise.resolve().then(() => callback());
}

/** Watches only the plugin's own ticks. Interrupting one of Node's could corrupt a stream. */
function nextTick(callback: Callback, ...args: unknown[]): void {
  const run: Callback = watched(() => callback(...args));
  process.nextTick(run);
}

export const globals = {
  ...timers,
  Promise: WatchedPromise,
  queueMicrotask: queueWatched,
  __nextTick: nextTick,
};
