import { isUrl } from '../tags/entry.js';
import { loadTags } from './item-tags.js';
import type { Item, Queue } from './queue.js';

const NOTICE_MS = 200;

/** Reads the queue's tags behind the music, a file at a time, those being looked at first. */
export class TagLoader {
  private readonly queue: Queue;
  private readonly isWanted: () => boolean;
  private readonly onLoaded: () => void;
  private urgent: Item[] = [];
  private index = 0;
  private isRunning = false;

  /** It goes through the whole queue only while `isWanted`. */
  constructor(queue: Queue, isWanted: () => boolean, onLoaded: () => void) {
    this.queue = queue;
    this.isWanted = isWanted;
    this.onLoaded = onLoaded;
  }

  /** Call when the queue has changed, or with the items that are being looked at. */
  request(urgent?: readonly Item[]): void {
    if (urgent) this.urgent = urgent.filter(needsTags).reverse();
    else this.index = 0;
    if (!this.isRunning) void this.run();
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    let noticeAtMs = 0;
    for (let item = this.next(); item; ) {
      await loadTags(item, false);
      item = this.next();
      if (item && performance.now() < noticeAtMs) continue;
      noticeAtMs = performance.now() + NOTICE_MS;
      this.onLoaded();
    }
    this.isRunning = false;
  }

  private next(): Item | undefined {
    const { items } = this.queue;
    let item = this.urgent.pop();
    while (!item && this.index < items.length && this.isWanted()) {
      const candidate = items[this.index++];
      if (needsTags(candidate)) item = candidate;
    }
    return item;
  }
}

/** A URL is not fetched just to be shown. */
function needsTags({ tags, entry }: Item): boolean {
  return !tags && !entry.missing && !isUrl(entry.path);
}
