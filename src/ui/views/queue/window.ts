import type { QueueEntry } from '../../../player/index.js';
import type { Context } from '../../view.js';

const MOST_LISTED = 1000;

/** Caches the visible part of the queue, and a screenful on either side, from the player. */
export class QueueWindow {
  length: number;
  private readonly context: Context;
  private cached = { from: 0, entries: [] as QueueEntry[] };
  private viewport = { top: 0, rows: 0 };
  private isStale = true;
  private isFetching = false;

  constructor(context: Context) {
    this.context = context;
    this.length = context.status.queueLength;
  }

  at(index: number): QueueEntry | undefined {
    return this.cached.entries[index - this.cached.from];
  }

  /** Marks the cache as stale. The old rows are shown until the new ones arrive. */
  invalidate(): void {
    this.isStale = true;
    this.context.redraw();
  }

  /** Fetches the visible rows if they are missing or stale. Called for each frame. */
  setViewport(top: number, rows: number): void {
    this.viewport = { top, rows };
    const last = Math.min(top + rows, this.length) - 1;
    const isCached = last < top || (this.at(top) && this.at(last));
    if (this.isFetching || (isCached && !this.isStale)) return;
    this.isFetching = true;
    this.refresh().then(
      () => {
        this.isFetching = false;
        this.context.redraw();
      },
      // The player has died. Once restarted, it sends a queue event, which triggers a new fetch.
      () => {
        this.isFetching = false;
      },
    );
  }

  async refresh(): Promise<void> {
    const { top, rows } = this.viewport;
    const margin = Math.min(rows, MOST_LISTED >> 2);
    this.isStale = false;
    const from = Math.max(0, top - margin);
    const page = await this.context.call('queue.list', { from, count: rows + 2 * margin });
    [this.cached, this.length] = [page, page.length];
  }

  /** Fetches the entries from `from` to `to`, inclusive, bypassing the cache. */
  async range(from: number, to: number): Promise<QueueEntry[]> {
    const entries: QueueEntry[] = [];
    for (let at = from; at <= to; at += MOST_LISTED) {
      const count = Math.min(MOST_LISTED, to - at + 1);
      entries.push(...(await this.context.call('queue.list', { from: at, count })).entries);
    }
    return entries;
  }
}
