import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Input } from './input.js';

const MAX_WAIT_MS = 250;

/**
 * Delivers input events in order. Each waits briefly for the previous one's handler to finish, so
 * that keys typed ahead act as they would if typed slowly.
 */
export class InputQueue {
  private readonly handle: (input: Input) => Promise<void>;
  private readonly waiting: Input[] = [];
  private release: (() => void) | undefined;

  /** `handle` must not reject. */
  constructor(handle: (input: Input) => Promise<void>) {
    this.handle = handle;
  }

  push(input: Input): void {
    const { waiting } = this;
    const isDrag = (each?: Input): boolean =>
      Boolean(each && 'mouse' in each && each.mouse.kind === 'drag');
    if (waiting.length > 1 && isDrag(input) && isDrag(waiting.at(-1))) waiting.pop();
    if (waiting.push(input) === 1) void this.drain();
  }

  /** Delivers the next event now. Call it when the running handler itself waits for input. */
  proceed(): void {
    this.release?.();
  }

  private async drain(): Promise<void> {
    const { waiting } = this;
    for (; waiting.length > 0; waiting.shift()) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.release = resolve;
        timer = setTimeout(resolve, MAX_WAIT_MS);
        void this.handle(waiting[0]).then(resolve);
      });
      clearTimeout(timer);
      await nextTurn();
    }
  }
}
