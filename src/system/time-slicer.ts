import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 2;
const THROTTLED_PAUSE_MS = 20;
const SORT_RUN = 1024;

/** Cuts long work into short time slices, so that the audio thread can run between them. */
export class TimeSlicer {
  readonly signal: AbortSignal;
  private dueAtMs = performance.now() + SLICE_MS;
  private throttledUntilMs = 0;

  constructor(signal: AbortSignal) {
    this.signal = signal;
  }

  get isDue(): boolean {
    return performance.now() > this.dueAtMs;
  }

  /** Pauses longer between slices for the next `ms`, leaving most of that time to other work. */
  throttle(ms: number): void {
    this.throttledUntilMs = performance.now() + ms;
  }

  /** Yields to the event loop, then starts a new slice. Throws if `signal` has been aborted. */
  async rest(): Promise<void> {
    await (performance.now() < this.throttledUntilMs ? sleep(THROTTLED_PAUSE_MS) : nextTurn());
    this.signal.throwIfAborted();
    this.dueAtMs = performance.now() + SLICE_MS;
  }

  async each<T>(values: Iterable<T>, act: (value: T) => void): Promise<void> {
    for (const value of values) {
      act(value);
      if (this.isDue) await this.rest();
    }
  }

  /** A stable merge sort. */
  async sorted<T>(values: T[], compare: (a: T, b: T) => number): Promise<T[]> {
    if (this.isDue) await this.rest();
    if (values.length <= SORT_RUN) return values.toSorted(compare);
    const left = await this.sorted(values.slice(0, values.length >> 1), compare);
    const right = await this.sorted(values.slice(values.length >> 1), compare);
    if (compare(left[left.length - 1], right[0]) <= 0) return left.concat(right);
    const merged: T[] = [];
    for (let l = 0, r = 0; merged.length < values.length; ) {
      const takesLeft = r === right.length || (l < left.length && compare(left[l], right[r]) <= 0);
      merged.push(takesLeft ? left[l++] : right[r++]);
      if (merged.length % SORT_RUN === 0 && this.isDue) await this.rest();
    }
    return merged;
  }
}
