import type { Cursor, Item, Queue } from '../queue/queue.js';
import { AHEAD_SECONDS, type TrackReader } from './track-reader.js';

/** Limits how many decoders a run of very short tracks keeps open. */
const MAX_UPCOMING = 8;

interface LookaheadContext {
  queue: Queue;
  /** Whether entries are still being added to the queue. */
  isLoading(): boolean;
  extraSeconds(): number;
  /** Resolves to undefined if the entry cannot be played. */
  open(request: OpenRequest): Promise<TrackReader | undefined>;
  onChange(): void;
}

export interface OpenRequest {
  cursor: Cursor;
  seconds: number;
  previous: TrackReader | undefined;
  signal: AbortSignal;
}

/** Where playback begins. Without a cursor, it begins at the start of the queue. */
export interface Origin {
  cursor?: Cursor;
  seconds: number;
}

const isSame = (a?: Cursor, b?: Cursor): boolean => a?.item === b?.item && a?.round === b?.round;

/** Opens upcoming tracks ahead of time, and skips those that cannot be played. */
export class Lookahead {
  private readonly context: LookaheadContext;
  private readonly origin: Origin;
  private taken: TrackReader | undefined;
  private readonly upcoming: TrackReader[] = [];
  private opening: { cursor: Cursor; abort: AbortController } | undefined;
  /** The items that failed since a track last began. None is retried, so a broken queue ends. */
  private readonly failed = new Set<Item>();
  private lastFailed: Cursor | undefined;
  private readonly pending = new Set<Promise<void>>();
  private isClosed = false;

  constructor(context: LookaheadContext, origin: Origin) {
    this.context = context;
    this.origin = origin;
  }

  /** Returns the next track, 'wait' if it is not open yet, or 'end'. */
  peek(): TrackReader | 'wait' | 'end' {
    this.poll();
    return this.upcoming[0] ?? (this.opening || this.context.isLoading() ? 'wait' : 'end');
  }

  /** Takes the track that `peek` returned. The caller must close it. */
  take(): TrackReader {
    this.taken = this.upcoming.shift() as TrackReader;
    this.context.queue.begun = this.taken.cursor;
    this.failed.clear();
    return this.taken;
  }

  /** Opens one more track if too little audio is decoded ahead. */
  poll(): void {
    if (this.opening || this.isClosed || this.upcoming.length >= MAX_UPCOMING) return;
    const last = this.upcoming.at(-1) ?? this.taken;
    if (last && !last.isComplete) return;
    const seconds = this.upcoming.reduce((sum, reader) => sum + reader.bufferedSeconds, 0);
    if (seconds >= AHEAD_SECONDS + this.context.extraSeconds()) return;
    const cursor = this.successor(this.lastFailed ?? last?.cursor);
    if (cursor) this.addPending(this.open(cursor, last));
  }

  /** Closes the open tracks that no longer come next, after the queue was edited. */
  replan(): void {
    this.lastFailed = undefined;
    let expected = this.successor(this.taken?.cursor);
    let kept = 0;
    while (kept < this.upcoming.length && isSame(this.upcoming[kept].cursor, expected)) {
      expected = this.successor(this.upcoming[kept++].cursor);
    }
    if (kept < this.upcoming.length || !isSame(this.opening?.cursor, expected)) this.dropFrom(kept);
    this.poll();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.dropFrom(0);
    await Promise.all(this.pending);
  }

  private successor(cursor: Cursor | undefined): Cursor | undefined {
    const { queue } = this.context;
    let next = cursor ? queue.following(cursor) : (this.origin.cursor ?? queue.first());
    // Two rounds are enough steps to reach every item, even when shuffled.
    for (let steps = 2 * queue.items.length; next && this.failed.has(next.item); steps--) {
      next = steps > 0 ? queue.after(next) : undefined;
    }
    return next;
  }

  private async open(cursor: Cursor, previous: TrackReader | undefined): Promise<void> {
    const abort = new AbortController();
    this.opening = { cursor, abort };
    const isOrigin = !previous && isSame(cursor, this.origin.cursor ?? cursor);
    const seconds = isOrigin ? this.origin.seconds : 0;
    const reader = await this.context.open({ cursor, seconds, previous, signal: abort.signal });
    if (abort.signal.aborted) return reader?.close();
    this.opening = undefined;
    this.lastFailed = reader ? undefined : cursor;
    if (reader) this.upcoming.push(reader);
    else this.failed.add(cursor.item);
    this.poll();
    this.context.onChange();
  }

  private dropFrom(index: number): void {
    this.opening?.abort.abort();
    this.opening = undefined;
    for (const reader of this.upcoming.splice(index)) this.addPending(reader.close());
  }

  private addPending(work: Promise<void>): void {
    this.pending.add(work);
    void work.then(() => this.pending.delete(work));
  }
}
