import type { QueueEntry } from '../../../player/index.js';
import type { Context } from '../../view.js';
import { type QueuePage, QueueRows } from './rows.js';

const MAX_LISTED = 1000;
/** A queue up to this length is fetched whole, which shows what all of its tracks share. */
const MAX_WHOLE = 200;

/** Caches the visible part of the queue, and a screenful on either side, from the player. */
export class QueueWindow {
  length: number;
  private readonly context: Context;
  private cached: QueuePage = { from: 0, length: 0, entries: [] };
  private drawer?: QueueRows;
  private viewport = { top: 0, rows: 0 };
  private isStale = true;
  private isFetching = false;

  constructor(context: Context) {
    this.context = context;
    this.length = context.status.queueLength;
  }

  get rows(): QueueRows {
    if (this.drawer?.page !== this.cached)
      this.drawer = new QueueRows(this.cached, this.context.config.columns.queue);
    return this.drawer;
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
    const margin = Math.min(rows, MAX_LISTED >> 2);
    this.isStale = false;
    const isShort = this.length <= MAX_WHOLE;
    const from = isShort ? 0 : Math.max(0, top - margin);
    const count = isShort ? MAX_WHOLE : rows + 2 * margin;
    const { call, config } = this.context;
    const hasNumbers = config.columns.queue.some((name) => name === 'rating' || name === 'plays');
    const [page, numbers] = await Promise.all([
      call('queue.list', { from, count }),
      // The queue is shown even if the ratings cannot be read.
      hasNumbers && this.length > 0 ? call('queue.numbers', { from, count }).catch(() => []) : [],
    ]);
    const byId = new Map(numbers.map((each) => [each.id, each]));
    const entries = page.entries.map((entry) => ({ ...entry, ...byId.get(entry.id) }));
    [this.cached, this.length] = [{ ...page, entries }, page.length];
  }

  /** Fetches the entries from `from` to `to`, inclusive, bypassing the cache. */
  async range(from: number, to: number): Promise<QueueEntry[]> {
    const entries: QueueEntry[] = [];
    for (let at = from; at <= to; at += MAX_LISTED) {
      const count = Math.min(MAX_LISTED, to - at + 1);
      entries.push(...(await this.context.call('queue.list', { from: at, count })).entries);
    }
    return entries;
  }
}
