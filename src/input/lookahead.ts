import type { Cursor, Item, Queue } from '../queue/queue.js';
import { fadeAcrossLoop, type Loop } from './loop.js';
import { AHEAD_SECONDS, type TrackReader } from './track-reader.js';

/** Limits how many decoders a run of very short tracks keeps open. */
const MAX_UPCOMING = 8;
/** Passes of a loop are opened this far ahead. Each has its own decoder. */
const LOOP_AHEAD_SECONDS = 1;

/** A point in the play order. */
export interface Start {
  cursor: Cursor;
  seconds: number;
}

/** What decides, besides the queue's order, which audio comes next. Call `replan` after a change. */
export interface PlayPlan {
  /** Whether playback ends with the current track. */
  stopsAfterTrack?: boolean;
  loop?: Loop;
  /** Returns where to continue on reaching `cursor`, if not at its start, as in a half-heard book. */
  resumePoint?(cursor: Cursor, previous: Item | undefined): Promise<Start | undefined> | undefined;
}

interface LookaheadContext {
  queue: Queue;
  plan?: PlayPlan;
  /** Whether entries are still being added to the queue. */
  isLoading(): boolean;
  extraSeconds(): number;
  /** Resolves to undefined if the entry cannot be played. */
  open(request: OpenRequest): Promise<TrackReader | undefined>;
  onChange(): void;
}

export interface OpenRequest extends Start {
  previous: TrackReader | undefined;
  signal: AbortSignal;
}

/** Where playback begins. Without a cursor, it begins at the start of the queue. */
export interface Origin {
  cursor?: Cursor;
  seconds: number;
  /** Whether the plan's `resumePoint` may choose another place. */
  mayResume?: boolean;
}

/** What comes next: a track in the play order, or another pass of `loop`. */
interface Step {
  cursor: Cursor;
  loop?: Loop;
}

const isSame = (a?: Cursor, b?: Cursor): boolean => a?.item === b?.item && a?.round === b?.round;
const isSameStep = (a?: Step, b?: Step): boolean =>
  isSame(a?.cursor, b?.cursor) && a?.loop === b?.loop;

/** Opens upcoming tracks ahead of time, and skips those that cannot be played. */
export class Lookahead {
  private readonly context: LookaheadContext;
  private readonly plan: PlayPlan;
  private readonly origin: Origin;
  private taken: TrackReader | undefined;
  private readonly upcoming: { step: Step; reader: TrackReader }[] = [];
  private opening: { step: Step; abort: AbortController } | undefined;
  /** The items that failed since a track last began. None is retried, so a broken queue ends. */
  private readonly failed = new Set<Item>();
  private lastFailed: Cursor | undefined;
  private readonly pending = new Set<Promise<void>>();
  private isClosed = false;

  constructor(context: LookaheadContext, origin: Origin) {
    this.context = context;
    this.plan = context.plan ?? {};
    this.origin = origin;
  }

  /** Returns the next track, 'wait' if it is not open yet, or 'end'. */
  peek(): TrackReader | 'wait' | 'end' {
    this.poll();
    const mayGrow = this.context.isLoading() && !(this.taken && this.plan.stopsAfterTrack);
    return this.upcoming[0]?.reader ?? (this.opening || mayGrow ? 'wait' : 'end');
  }

  /** Takes the track that `peek` returned. The caller must close it. */
  take(): TrackReader {
    const [{ reader }] = this.upcoming.splice(0, 1);
    if (reader.isLoopPass && this.taken)
      fadeAcrossLoop(this.taken.audio, reader.audio, reader.format.sampleRate);
    this.taken = reader;
    this.context.queue.begun = reader.cursor;
    this.failed.clear();
    if (this.plan.loop) this.replan();
    return reader;
  }

  /** Opens one more track if too little audio is decoded ahead. */
  poll(): void {
    const { upcoming, taken } = this;
    const loop = taken && this.loopIn(taken);
    // A loop's end that has already gone by takes effect once there is a pass to continue with.
    taken?.setLoopEnd(loop?.end, upcoming.length > 0);
    if (this.opening || this.isClosed || upcoming.length >= MAX_UPCOMING) return;
    const last = upcoming.at(-1)?.reader ?? taken;
    const step = this.hasRoomAfter(last) ? this.stepAfter(last, this.lastFailed) : undefined;
    if (step) this.addPending(this.open(step, last));
  }

  /** Closes the open tracks that no longer come next, after the queue or the plan has changed. */
  replan(): void {
    const { upcoming } = this;
    this.lastFailed = undefined;
    let expected = this.stepAfter(this.taken);
    let kept = 0;
    while (kept < upcoming.length && isSameStep(upcoming[kept].step, expected)) {
      const { reader } = upcoming[kept];
      if (
        reader.cursor !== upcoming[kept].step.cursor &&
        !this.context.queue.has(reader.cursor.item)
      )
        break;
      expected = this.stepAfter(reader);
      kept++;
    }
    if (kept < upcoming.length || !isSameStep(this.opening?.step, expected)) this.dropFrom(kept);
    this.poll();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.dropFrom(0);
    await Promise.all(this.pending);
  }

  private loopIn({ cursor: { item } }: TrackReader): Loop | undefined {
    const { loop } = this.plan;
    return loop?.item === item && !this.failed.has(item) ? loop : undefined;
  }

  private hasRoomAfter(last: TrackReader | undefined): boolean {
    if (!last) return true;
    const loop = this.loopIn(last);
    if (loop) return this.upcoming.length * (loop.end - loop.start) < LOOP_AHEAD_SECONDS;
    const seconds = this.upcoming.reduce((sum, { reader }) => sum + reader.bufferedSeconds, 0);
    return last.isComplete && seconds < AHEAD_SECONDS + this.context.extraSeconds();
  }

  private stepAfter(last: TrackReader | undefined, failed?: Cursor): Step | undefined {
    const loop = last && this.loopIn(last);
    if (loop) return { cursor: last.cursor, loop };
    if (last && this.plan.stopsAfterTrack) return undefined;
    const cursor = this.successor(failed ?? last?.cursor);
    return cursor && { cursor };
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

  private async open(step: Step, previous: TrackReader | undefined): Promise<void> {
    const { origin } = this;
    const { cursor, loop } = step;
    const abort = new AbortController();
    const { signal } = abort;
    this.opening = { step, abort };
    const isOrigin = !previous && isSame(cursor, origin.cursor ?? cursor);
    const asked = { cursor, seconds: loop?.start ?? (isOrigin ? origin.seconds : 0) };
    const mayResume = !loop && (!isOrigin || origin.mayResume);
    const resuming = mayResume ? this.plan.resumePoint?.(cursor, previous?.cursor.item) : undefined;
    const start = (resuming && (await resuming)) ?? asked;
    if (signal.aborted) return;
    // Only a track that plays from its start can take over the previous one's decoder.
    const isContinued = start.cursor === cursor && start.seconds === 0 && !loop;
    const request = { ...start, previous: isContinued ? previous : undefined, signal };
    const reader = await this.context.open(request);
    if (signal.aborted) return reader?.close();
    this.opening = undefined;
    this.lastFailed = reader ? undefined : start.cursor;
    if (reader) {
      reader.isLoopPass = Boolean(loop);
      this.upcoming.push({ step, reader });
    } else this.failed.add(start.cursor.item);
    this.poll();
    this.context.onChange();
  }

  private dropFrom(index: number): void {
    this.opening?.abort.abort();
    this.opening = undefined;
    for (const { reader } of this.upcoming.splice(index)) this.addPending(reader.close());
  }

  private addPending(work: Promise<void>): void {
    this.pending.add(work);
    void work.then(() => this.pending.delete(work));
  }
}
