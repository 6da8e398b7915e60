import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const STRETCH_MS = 2;
const LONG_REST_MS = 20;
const SORT_RUN = 1024;

/** Cuts long work into stretches, so that the audio in the same process is served between them. */
export class TimeSlicer {
  readonly signal: AbortSignal;
  private dueAtMs = performance.now() + STRETCH_MS;
  private easesUntilMs = 0;

  constructor(signal: AbortSignal) {
    this.signal = signal;
  }

  get isDue(): boolean {
    return performance.now() > this.dueAtMs;
  }

  /** Leaves most of the next `ms` to other work. */
  easeOff(ms: number): void {
    this.easesUntilMs = performance.now() + ms;
  }

  /** Throws once the work is no longer wanted. */
  async rest(): Promise<void> {
    await (performance.now() < this.easesUntilMs ? sleep(LONG_REST_MS) : nextTurn());
    this.signal.throwIfAborted();
    this.dueAtMs = performance.now() + STRETCH_MS;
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
