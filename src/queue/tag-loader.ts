import { loadTags, needsTags } from './item-tags.js';
import type { Item, Queue } from './queue.js';

const NOTIFY_INTERVAL_MS = 200;

/** Reads the queue's tags in the background, one file at a time, starting with the listed items. */
export class TagLoader {
  private readonly queue: Queue;
  private readonly isWanted: () => boolean;
  private readonly onLoaded: (isDone: boolean) => void;
  private urgent: Item[] = [];
  private index = 0;
  private isRunning = false;
  private isClosed = false;

  /** The loader works through the whole queue only while `isWanted` returns true. */
  constructor(queue: Queue, isWanted: () => boolean, onLoaded: (isDone: boolean) => void) {
    this.queue = queue;
    this.isWanted = isWanted;
    this.onLoaded = onLoaded;
  }

  /** Starts loading. Pass the items to read first, or nothing after the queue has changed. */
  request(urgent?: readonly Item[]): void {
    if (urgent) this.urgent = urgent.filter(needsTags).reverse();
    else this.index = 0;
    if (!this.isRunning) void this.run();
  }

  /** Stops after the file that is being read. */
  close(): void {
    this.isClosed = true;
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    let notifyAtMs = 0;
    for (let item = this.next(); item; ) {
      await loadTags(item, false);
      item = this.next();
      if (item && performance.now() < notifyAtMs) continue;
      notifyAtMs = performance.now() + NOTIFY_INTERVAL_MS;
      this.onLoaded(!item);
    }
    this.isRunning = false;
  }

  private next(): Item | undefined {
    if (this.isClosed) return undefined;
    const { items } = this.queue;
    let item = this.urgent.pop();
    while (!item && this.index < items.length && this.isWanted()) {
      const candidate = items[this.index++];
      if (needsTags(candidate)) item = candidate;
    }
    return item;
  }
}
