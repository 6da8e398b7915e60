import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import type { Scope, ScopeEvents } from '../../plugin-runtime/scope.js';
import { Timeout, withMemoryWatchdog, withWatchdog } from '../../plugin-runtime/watchdog.js';
import type { LogLine } from '../../system/report.js';
import { type Owner, owners } from './interception.js';

const MAX_WAIT_SECONDS = 30;

const ignore = (): void => {};

interface ScriptScopeOptions extends ScopeEvents {
  limits: TimeLimits;
  ownsStdout: boolean;
  /** Whether a setup call that allocates too much is stopped. */
  limitsMemory?: boolean;
  explain(error: unknown): string;
  onClose(): void;
}

/** Runs the calls of one script instance or module, and owns the timers that they start. */
export class ScriptScope implements Scope, Owner {
  /** The cancel function of each pending timer. */
  readonly timers = new Set<() => void>();
  isClosed = false;
  private options: ScriptScopeOptions;
  private readonly waiting = new Set<(error: unknown) => void>();
  /** Time spent in promise callbacks since the event loop last turned. */
  private unbrokenMs: number | undefined;

  constructor(options: ScriptScopeOptions) {
    this.options = options;
  }

  get ownsStdout(): boolean {
    return this.options.ownsStdout;
  }

  private get limitMs(): number {
    const { blockMs, setupMs } = this.options.limits;
    return this.waiting.size > 0 ? setupMs : blockMs;
  }

  run<T>(call: () => T): T {
    if (!this.options.limitsMemory || this.waiting.size === 0)
      return owners.run(this, () => withWatchdog(call, this.limitMs));
    // The thread that watches the memory is the player's, not the plugin's.
    const { limitMs } = this;
    return owners.run(this, () =>
      withMemoryWatchdog(call, limitMs, (start) => this.outside(start)),
    );
  }

  /**
   * Runs a promise callback. Consecutive callbacks share one time limit, since they block audio.
   */
  resume<T>(call: () => T): T {
    if (this.unbrokenMs === undefined) {
      this.unbrokenMs = 0;
      setImmediate(() => {
        this.unbrokenMs = undefined;
      });
    }
    if (this.unbrokenMs > this.limitMs) throw new Timeout(this.limitMs, false);
    const began = performance.now();
    try {
      return this.run(call);
    } finally {
      this.unbrokenMs += performance.now() - began;
    }
  }

  prepare<T>(call: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.waiting.delete(abort);
      };
      const abort = (error: unknown): void => {
        finish();
        reject(error);
      };
      const giveUp = (): void => abort(new Error(`it gave no answer in ${MAX_WAIT_SECONDS} s`));
      const timer = setTimeout(giveUp, MAX_WAIT_SECONDS * 1000);
      this.waiting.add(abort);
      try {
        Promise.resolve(this.run(call)).then((value) => {
          finish();
          resolve(value);
        }, abort);
      } catch (error) {
        abort(error);
      }
    });
  }

  /** Rejects the setup calls that have not finished. */
  abandonSetup(): void {
    for (const abort of this.waiting) abort(new Error('it was replaced before it had started'));
  }

  outside<T>(call: () => T): T {
    return owners.run(undefined, call);
  }

  explain(error: unknown): string {
    return this.options.explain(error);
  }

  log(level: LogLine['level'], text: string): void {
    this.outside(() => this.options.log(level, text));
  }

  fail(error: unknown): void {
    if (this.isClosed) return;
    this.outside(() => {
      if (this.waiting.size === 0) this.options.onError(error);
      for (const abort of this.waiting) abort(error);
    });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const cancel of this.timers) cancel();
    this.timers.clear();
    const { onClose } = this.options;
    // Any handle that Node created during a plugin's call keeps this scope alive. Through these
    // two callbacks it would keep the whole chain of that moment too.
    this.options = { ...this.options, onError: ignore, onClose: ignore };
    onClose();
  }
}
