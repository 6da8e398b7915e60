import { BehaviorSubject, Subject } from 'rxjs';
import type { Origin } from '../input/lookahead.js';
import { PlayModes } from '../input/play-modes.js';
import type { TrackReader } from '../input/track-reader.js';
import type { Device } from '../output/device.js';
import { Pipeline } from '../pipeline/pipeline.js';
import type { SignalPath } from '../pipeline/signal-path.js';
import { type Segment, Timeline } from '../pipeline/timeline.js';
import type { Place } from '../queue/history.js';
import { loadTags } from '../queue/item-tags.js';
import type { Item, Queue } from '../queue/queue.js';
import type { QueueEditor } from '../queue/queue-editor.js';
import { inRange } from '../system/checks.js';
import type { State, Track } from './api.js';
import { DemandSubject } from './demand-subject.js';
import { NowPlaying } from './now-playing.js';

const POSITION_MS = 100;

interface Run extends Origin {
  /** The marker that time 0 of the run's first track would have. */
  baseMarker: number;
  isSeek?: boolean;
}

/** A position that has been heard. */
export interface Heard {
  reader: TrackReader;
  seconds: number;
  /** Whether playback pauses, stops or jumps here. */
  isLeaving: boolean;
}

/** What `play` starts. With none of these, it plays the current track or ends a pause. */
export interface PlayRequest {
  id?: number;
  startSeconds?: number;
  /** The track is the first of those just opened, so a book may continue in a later one. */
  opens?: boolean;
}

interface TransportContext {
  /** The play order behind `queue`. */
  order: Queue;
  queue: QueueEditor;
  /** Gives the time at which a track starts when none is asked for. */
  savedSeconds(item: Item): number | undefined;
  /** Called when a stream is about to play on a device. The sound waits for its promise. */
  prepareForDevice(device: Device): Promise<void> | undefined;
}

/** Starts, moves and stops the pipeline, and publishes what is being heard. */
export class Transport {
  readonly state$ = new BehaviorSubject<State>('stopped');
  /** While this has a subscriber, the pipeline wakes in time to publish each position. */
  readonly position$: BehaviorSubject<number> = new DemandSubject(0, () => {
    if (this.state$.value !== 'playing') return;
    this.progress$.next(this.position);
    this.parts.waker.wake();
  });
  /** The positions that the player passes anyway, at least twice a second. It causes no wake-ups. */
  readonly progress$ = new Subject<number>();
  /** Emits the new position after each seek. */
  readonly jumps$ = new Subject<number>();
  /** Emits with `progress$`, but only what was really heard, and always before a jump or a stop. */
  readonly heard$ = new Subject<Heard>();
  /** Emits the open device, also when the system moves it, or undefined while none is open. */
  readonly device$ = new BehaviorSubject<Device | undefined>(undefined);
  readonly track$: BehaviorSubject<Track | undefined>;
  readonly modes: PlayModes;
  readonly pipeline: Pipeline;
  /** Whether the user has paused. A lost device also makes the state `paused`, but not this. */
  isPaused = false;
  /** Once this is set, nothing can be started. */
  isClosed = false;
  /** The error that ended the last run, if one did. */
  failure: unknown;
  private readonly parts: SignalPath;
  private readonly context: TransportContext;
  private readonly order: Queue;
  private readonly queue: QueueEditor;
  private readonly timeline = new Timeline((segment) => this.onHeard(segment));
  private readonly nowPlaying = new NowPlaying();
  /** The current run of the pipeline; undefined while stopped. */
  private run: Run | undefined;
  private positionAtMs = 0;
  private deviceId: string | undefined;

  constructor(parts: SignalPath, context: TransportContext) {
    this.parts = parts;
    this.context = context;
    this.order = context.order;
    this.queue = context.queue;
    this.progress$.subscribe(this.position$);
    this.track$ = this.nowPlaying.track$;
    this.modes = new PlayModes({
      timeline: this.timeline,
      isOpening: () => Boolean(this.run) && !this.timeline.heard,
      position: () => this.position,
      seek: (seconds) => this.seek(seconds),
      replan: () => this.pipeline.replan(),
      holdShort: () => parts.deepBuffer.holdShort(),
    });
    this.pipeline = new Pipeline({
      ...parts,
      plan: this.modes,
      onOpened: () =>
        parts.outputBuffer.device && context.prepareForDevice(parts.outputBuffer.device),
      queue: this.order,
      timeline: this.timeline,
      isLoading: () => this.queue.isLoading,
      onTick: () => this.onTick(),
      msToTick: () => this.msToPosition(),
    });
  }

  get position(): number {
    return this.timeline.positionAt(this.parts.outputBuffer.heardMarker) ?? this.run?.seconds ?? 0;
  }

  get isRunning(): boolean {
    return this.run !== undefined;
  }

  play({ id, startSeconds, opens = false }: PlayRequest = {}): void {
    const seconds = startSeconds === undefined ? undefined : checkedSeconds(startSeconds);
    const mayResume = seconds === undefined && (opens || (id === undefined && !this.order.current));
    if (id !== undefined) {
      const [item] = this.queue.itemsOf([id]);
      this.start({ cursor: this.order.choose(item), seconds, mayResume });
    } else if (!this.run || opens || seconds !== undefined) {
      this.start({ cursor: this.order.current, seconds, mayResume });
    }
    this.resume();
  }

  pause(): void {
    if (this.run) this.setPaused(true);
  }

  resume(): void {
    this.setPaused(false);
  }

  seek(seconds: number): void {
    const target = checkedSeconds(seconds);
    const { run, timeline } = this;
    if (!run || timeline.heard?.reader.track.isLive) return;
    const { position } = timeline;
    const baseMarker = position === undefined ? run.baseMarker : timeline.marker - position;
    const isSeek = Boolean(timeline.heard ?? run.isSeek);
    this.start({ cursor: this.order.current, seconds: target, baseMarker, isSeek });
    this.jumps$.next(target);
  }

  next(): void {
    const { current } = this.order;
    const cursor = current ? this.order.after(current) : this.order.first();
    if (cursor) this.start({ cursor, mayResume: true });
    else this.end();
  }

  previous(): void {
    const { order } = this;
    const { current } = order;
    if (!current) return;
    // Stepping back onto a broken track would only skip forward to this one again.
    let cursor = order.before(current);
    for (let steps = order.items.length; cursor?.item.wasSkipped; steps--) {
      cursor = steps > 0 ? order.before(cursor) : undefined;
    }
    this.start({ cursor: cursor ?? current });
  }

  stop(): void {
    this.noteHeard(true);
    this.modes.noteMove(undefined, 0);
    this.run = undefined;
    void this.pipeline.stop();
    this.setPaused(false);
    // A subscriber to `state$` may have started playback again.
    if (this.run) return;
    this.nowPlaying.clear();
    this.progress$.next(0);
  }

  /** The track, position and state that an undo of the queue returns to. */
  place(): Place | undefined {
    const item = this.order.current?.item;
    const state = !this.run ? 'stopped' : this.isPaused ? 'paused' : 'playing';
    return item && { item, state, seconds: this.track$.value?.isLive ? 0 : this.position };
  }

  returnTo({ item, seconds, state }: Place): void {
    const cursor = this.order.cursorAt(item);
    if (state === 'stopped') {
      this.order.setCurrent(cursor);
      this.stop();
    } else {
      this.start({ cursor, seconds });
      this.setPaused(state === 'paused');
    }
  }

  /** Follows an edit of the queue. If the current track was removed, the next one takes over. */
  followQueue(): void {
    const { order } = this;
    const { current } = order;
    if (!current || order.has(current.item)) this.pipeline.replan();
    else if (this.run) this.next();
    else order.setCurrent(order.after(current));
  }

  private start(origin: Partial<Run>): void {
    if (this.isClosed) throw new Error('the player is closed');
    this.noteHeard(true);
    const item = origin.cursor?.item;
    const seconds = origin.seconds ?? (item && this.context.savedSeconds(item)) ?? 0;
    const run = { baseMarker: this.run ? this.timeline.marker : 0, ...origin, seconds };
    this.modes.noteMove(item, seconds);
    this.run = run;
    this.failure = undefined;
    if (run.cursor) this.order.setCurrent(run.cursor);
    this.pipeline.play(run, run.baseMarker + run.seconds).then(
      (hasEnded) => hasEnded && this.run === run && this.finish(),
      (error) => {
        if (this.run !== run) return;
        this.failure = error;
        this.stop();
      },
    );
    this.publishState();
    this.progress$.next(run.seconds);
  }

  /** Stops when the audio has run out. After stop-after, `play` continues with the next track. */
  private finish(): void {
    const { order, modes } = this;
    order.setCurrent(
      modes.stopsAfterTrack ? order.current && order.following(order.current) : undefined,
    );
    modes.setStopAfter(false);
    this.stop();
  }

  private noteHeard(isLeaving: boolean): void {
    const reader = this.timeline.heard?.reader;
    if (reader) this.heard$.next({ reader, seconds: this.position, isLeaving });
  }

  /** Stops at the end of the queue, so that the next `play` starts from its beginning. */
  private end(): void {
    this.order.setCurrent(undefined);
    this.stop();
  }

  private setPaused(isPaused: boolean): void {
    const changes = isPaused !== this.isPaused;
    this.isPaused = isPaused;
    this.parts.outputBuffer.setPaused(isPaused);
    this.parts.waker.wake();
    this.publishState();
    if (!changes || !this.run) return;
    // No position is published during a pause, so this one must be in the track that it stops in.
    this.timeline.advance(this.parts.outputBuffer.heardMarker);
    this.noteHeard(true);
    this.progress$.next(this.position);
  }

  private publishState(): void {
    const isWaiting = this.isPaused || this.parts.outputBuffer.failure;
    const state = !this.run ? 'stopped' : isWaiting ? 'paused' : 'playing';
    if (state !== this.state$.value) this.state$.next(state);
  }

  private msToPosition(): number {
    if (!this.position$.observed || this.state$.value !== 'playing') return Infinity;
    // A timer may fire a millisecond early.
    return this.positionAtMs + POSITION_MS + 1 - performance.now();
  }

  private onTick(): void {
    const { device } = this.parts.outputBuffer;
    const hasMoved = device !== this.device$.value || device?.id !== this.deviceId;
    this.deviceId = device?.id;
    if (hasMoved) this.device$.next(device);
    this.publishState();
    const nowMs = performance.now();
    if (nowMs - this.positionAtMs < POSITION_MS || this.state$.value !== 'playing') return;
    this.positionAtMs = nowMs;
    const position = this.timeline.position ?? 0;
    this.nowPlaying.advance(position);
    this.noteHeard(false);
    this.progress$.next(position);
  }

  private onHeard({ reader }: Segment): void {
    const { item } = reader.cursor;
    const isSeek = Boolean(this.run?.isSeek) || reader.isLoopPass;
    if (this.run) this.run.isSeek = false;
    this.positionAtMs = 0;
    this.order.setCurrent(reader.cursor);
    this.nowPlaying.begin(reader, isSeek);
    this.modes.noteMove(item, reader.startSeconds);
    if (reader.isLoopPass) this.jumps$.next(reader.startSeconds);
    if (!this.order.has(item)) queueMicrotask(() => this.followQueue());
    if (item.tags || reader.track.isLive) return;
    void loadTags(item, true).then(() => {
      item.tags = { ...item.tags, duration: reader.track.duration };
      this.nowPlaying.publish();
      this.queue.notifyChange();
    });
  }
}

/** Checks a position in seconds. A negative one becomes 0. */
export function checkedSeconds(seconds: number): number {
  return inRange('a time in seconds', Math.max(0, seconds), 0, 1e9);
}
