import type { Step } from './history.js';

/** One call's inputs, on their way into the queue. */
export interface Load {
  readonly abort: AbortController;
  /** The undo step that holds its latest tracks, once it has placed any. */
  step?: Step;
}

/** The loads under way. They run one at a time, so that tracks are queued in the order asked. */
export class PendingLoads {
  /** Maps each load, oldest first, to a promise that resolves when it ends or is cancelled. */
  private readonly ends = new Map<Load, Promise<unknown>>();

  get size(): number {
    return this.ends.size;
  }

  get latest(): Load | undefined {
    return [...this.ends.keys()].at(-1);
  }

  /** Runs `work`, after the earlier loads if it `waits`. A cancelled load resolves at once. */
  async start(work: (load: Load) => Promise<void>, { waits }: { waits: boolean }): Promise<void> {
    const load = { abort: new AbortController() };
    const { signal } = load.abort;
    const cancelled = new Promise((resolve) => signal.addEventListener('abort', resolve));
    const earlier = Promise.all(waits ? this.ends.values() : []);
    const done = earlier.then(() => (signal.aborted ? undefined : work(load)));
    const ended = Promise.race([cancelled, done]).finally(() => this.ends.delete(load));
    this.ends.set(
      load,
      ended.catch(() => {}),
    );
    await ended;
  }

  cancel(load: Load): void {
    this.ends.delete(load);
    load.abort.abort();
  }

  /** Cancels the loads that were started before `kept`, or all of them. */
  cancelBefore(kept?: Load): void {
    for (const load of this.ends.keys()) {
      if (load === kept) return;
      this.cancel(load);
    }
  }

  /** Resolves when no load is under way. */
  async settled(): Promise<void> {
    while (this.ends.size > 0) await Promise.all(this.ends.values());
  }
}
