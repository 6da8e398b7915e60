import { owners } from './interception.js';
import { ScriptScope } from './script-scope.js';
import { Timeout } from './watchdog.js';

type Callback = (...args: unknown[]) => unknown;

function currentScope(): ScriptScope | undefined {
  const owner = owners.getStore();
  return owner instanceof ScriptScope ? owner : undefined;
}

/** A callback that runs under the watchdog, and whose throw fails its plugin alone. */
function contained(callback: Callback, scope: ScriptScope): Callback {
  return (...args) => {
    try {
      if (!scope.isClosed) scope.run(() => callback(...args));
    } catch (error) {
      scope.fail(error);
    }
  };
}

/** A pair like `setTimeout` and `clearTimeout`, whose timers end with the scope that set them. */
function timerPair<Handle>(
  set: (callback: Callback, ...rest: never[]) => Handle,
  clear: (handle: Handle) => void,
  repeats: boolean,
): [unknown, unknown] {
  const cancels = new WeakMap<object, () => void>();
  const scopedSet = (callback: Callback, ...rest: never[]): Handle => {
    const scope = currentScope();
    if (!scope) return set(callback, ...rest);
    const cancel = (): void => {
      scope.timers.delete(cancel);
      clear(handle);
    };
    const fire: Callback = (...args) => {
      if (!repeats) scope.timers.delete(cancel);
      contained(callback, scope)(...args);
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

/** A promise chain that never yields would starve the audio as surely as a loop. */
const MOST_UNBROKEN_MS = 2000;
let unbrokenSince: number | undefined;

function checkYielding(): void {
  if (unbrokenSince === undefined) {
    unbrokenSince = performance.now();
    setImmediate(() => {
      unbrokenSince = undefined;
    });
  } else if (performance.now() - unbrokenSince > MOST_UNBROKEN_MS) {
    unbrokenSince = performance.now();
    throw new Timeout(MOST_UNBROKEN_MS, false);
  }
}

function watched(callback: unknown): never {
  const scope = currentScope();
  if (typeof callback !== 'function' || !scope) return callback as never;
  return ((value: unknown) => {
    try {
      checkYielding();
      return scope.run(() => callback(value));
    } catch (error) {
      if (!(error instanceof Timeout)) throw error;
      return scope.fail(error);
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

/** What a plugin's source sees under these names. */
export const timers = {
  setTimeout: setTimeout_,
  clearTimeout: clearTimeout_,
  setInterval: setInterval_,
  clearInterval: clearInterval_,
  setImmediate: setImmediate_,
  clearImmediate: clearImmediate_,
};

export const globals = {
  ...timers,
  Promise: WatchedPromise,
  queueMicrotask(callback: Callback): void {
    void WatchedPromise.resolve().then(callback);
  },
};
