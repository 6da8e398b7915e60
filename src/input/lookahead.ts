import type { Cursor, Item, Queue } from '../queue/queue.js';
import { AHEAD_SECONDS, type TrackReader } from './track-reader.js';

/** Bounds the decoders that a run of very short tracks keeps open. */
const MOST_UPCOMING = 8;

interface LookaheadContext {
  queue: Queue;
  /** Whether more is on its way into the queue. */
  isLoading(): boolean;
  extraSeconds(): number;
  /** Resolves to nothing for an entry that cannot be played. */
  open(request: OpenRequest): Promise<TrackReader | undefined>;
  onChange(): void;
}

export interface OpenRequest {
  cursor: Cursor;
  seconds: number;
  previous: TrackReader | undefined;
  signal: AbortSignal;
}

/** Where playing begins: with no cursor, at the start of the queue. */
export interface Origin {
  cursor?: Cursor;
  seconds: number;
}

const isSame = (a?: Cursor, b?: Cursor): boolean => a?.item === b?.item && a?.round === b?.round;

/** Opens the tracks that are coming, in time, and passes over those that cannot be played. */
export class Lookahead {
  private readonly context: LookaheadContext;
  private readonly origin: Origin;
  private taken: TrackReader | undefined;
  private readonly upcoming: TrackReader[] = [];
  private opening: { cursor: Cursor; abort: AbortController } | undefined;
  /** What has failed since a track last began. None is tried twice, so a broken list ends. */
  private readonly failed = new Set<Item>();
  private lastFailed: Cursor | undefined;
  private readonly pending = new Set<Promise<void>>();
  private isClosed = false;

  constructor(context: LookaheadContext, origin: Origin) {
    this.context = context;
    this.origin = origin;
  }

  /** The next track, or why there is none. */
  peek(): TrackReader | 'wait' | 'end' {
    this.poll();
    return this.upcoming[0] ?? (this.opening || this.context.isLoading() ? 'wait' : 'end');
  }

  /** Begins the track that `peek` gave. The caller closes it. */
  take(): TrackReader {
    this.taken = this.upcoming.shift() as TrackReader;
    this.context.queue.begun = this.taken.cursor;
    this.failed.clear();
    return this.taken;
  }

  /** Opens one more track, if it is time to. */
  poll(): void {
    if (this.opening || this.isClosed || this.upcoming.length >= MOST_UPCOMING) return;
    const last = this.upcoming.at(-1) ?? this.taken;
    if (last && !last.isComplete) return;
    const seconds = this.upcoming.reduce((sum, reader) => sum + reader.bufferedSeconds, 0);
    if (seconds >= AHEAD_SECONDS + this.context.extraSeconds()) return;
    const cursor = this.successor(this.lastFailed ?? last?.cursor);
    if (cursor) this.track(this.open(cursor, last));
  }

  /** After an edit of the queue, drops what no longer comes next. */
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
    // The rest of one shuffled round and all of the next hold every item.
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
    for (const reader of this.upcoming.splice(index)) this.track(reader.close());
  }

  private track(work: Promise<void>): void {
    this.pending.add(work);
    void work.then(() => this.pending.delete(work));
  }
}
