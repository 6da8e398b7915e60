/** Runs tasks one at a time, in the order given. A task that fails does not stop the next. */
export class TaskQueue {
  private last: Promise<void> = Promise.resolve();

  /** Starts `task` when the earlier tasks have ended, and settles as it does. */
  run<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(task);
    const ignore = (): void => {};
    this.last = result.then(ignore, ignore);
    return result;
  }

  /** Resolves when every task queued so far has ended. It never rejects. */
  settled(): Promise<void> {
    return this.last;
  }
}
