import { BehaviorSubject, ReplaySubject } from 'rxjs';
import { isUrl } from '../playlist/entry.js';
import { expandInputs } from '../playlist/inputs.js';
import { readTags, type Tags } from '../playlist/tags.js';
import { causeOf } from '../system/errors.js';
import type { Fault, LogLine } from '../system/report.js';
import type { Player, PlayerOptions, State, Track } from './api.js';
import { type Assembly, assemble, inRange } from './assembly.js';
import type { Origin } from './lookahead.js';
import { Pipeline } from './pipeline.js';
import { Queue } from './queue.js';
import { type Segment, Timeline } from './timeline.js';

const POSITION_MS = 100;
const REPLAYED = 200;

/** The transport: it turns commands into runs of the pipeline, and what is heard into streams. */
export class Engine implements Player {
  readonly state$ = new BehaviorSubject<State>('stopped');
  readonly position$ = new BehaviorSubject(0);
  readonly track$ = new BehaviorSubject<Track | undefined>(undefined);
  readonly faults$: ReplaySubject<Fault>;
  readonly log$: ReplaySubject<LogLine>;
  volume = 100;
  private readonly queue = new Queue();
  private readonly parts: Assembly;
  private readonly timeline = new Timeline((segment) => this.onHeard(segment));
  private readonly pipeline: Pipeline;
  private readonly closed = new AbortController();
  /** Where the present run began; none while stopped. */
  private origin: (Origin & { isSeek?: boolean }) | undefined;
  private isPaused = false;
  private loading = 0;
  private lastLoad: Promise<unknown> = Promise.resolve();
  private serial = 0;
  private positionAtMs = 0;
  private failure: unknown;

  static async create(options: PlayerOptions): Promise<Engine> {
    const { output = 'auto', bufferMs = 60, volume = 100 } = options;
    const [faults$, log$] = [
      new ReplaySubject<Fault>(REPLAYED),
      new ReplaySubject<LogLine>(REPLAYED),
    ];
    const reporter = {
      fault: (fault: Fault) => faults$.next(fault),
      log: (line: LogLine) => log$.next(line),
    };
    const bufferSeconds = inRange('the buffer', bufferMs, 10, 10_000) / 1000;
    inRange('the volume', volume, 0, 100);
    const parts = await assemble({ ...options, output, bufferSeconds, isRealTime: true }, reporter);
    const engine = new Engine(parts, faults$, log$);
    engine.setVolume(volume);
    engine.queue.setShuffled(options.shuffle ?? false);
    engine.queue.repeat = options.repeat ?? 'off';
    return engine;
  }

  private constructor(
    parts: Assembly,
    faults$: ReplaySubject<Fault>,
    log$: ReplaySubject<LogLine>,
  ) {
    this.parts = parts;
    this.faults$ = faults$;
    this.log$ = log$;
    const { queue, timeline } = this;
    const [isLoading, onTick] = [() => this.loading > 0, () => this.onTick()];
    this.pipeline = new Pipeline({ ...parts, queue, timeline, isLoading, onTick });
  }

  /** Seconds into the track being heard, at this very moment. */
  get position(): number {
    this.timeline.advance(this.parts.outlet.heardMarker);
    return this.timeline.position ?? this.origin?.seconds ?? 0;
  }

  add(inputs: readonly string[]): Promise<void> {
    const onProblem = (subject: string, message: string): void =>
      this.faults$.next({ kind: 'input', subject, message });
    const load = async (): Promise<void> => {
      try {
        for await (const entries of expandInputs(inputs, {
          onProblem,
          signal: this.closed.signal,
        })) {
          this.queue.add(entries);
          this.pipeline.replan();
        }
      } finally {
        this.loading--;
        this.pipeline.replan();
      }
    };
    this.loading++;
    const loaded = this.lastLoad.then(load);
    this.lastLoad = loaded.catch(() => {});
    return loaded;
  }

  play({ startSeconds }: { startSeconds?: number } = {}): void {
    if (!this.origin || startSeconds !== undefined) {
      this.setPaused(false);
      this.start({ cursor: this.queue.current, seconds: checkedSeconds(startSeconds ?? 0) });
    }
    this.resume();
  }

  pause(): void {
    if (this.origin) this.setPaused(true);
  }

  resume(): void {
    this.setPaused(false);
  }

  seek(seconds: number): void {
    const target = checkedSeconds(seconds);
    const { position } = this;
    if (!this.origin || this.timeline.heard?.reader.track.isLive) return;
    const base = this.timeline.heard ? this.timeline.marker - position : this.base;
    this.start({ cursor: this.queue.current, seconds: target, isSeek: true }, base);
  }

  next(): void {
    const { current } = this.queue;
    const cursor = current ? this.queue.after(current) : this.queue.first();
    if (cursor) this.start({ cursor, seconds: 0 });
    else if (this.origin) this.end();
  }

  previous(): void {
    const { current } = this.queue;
    if (current) this.start({ cursor: this.queue.before(current) ?? current, seconds: 0 });
  }

  stop(): void {
    this.origin = undefined;
    void this.pipeline.stop();
    this.setPaused(false);
    this.track$.next(undefined);
    this.position$.next(0);
  }

  /** Loudness grows about as the cube root of the amplitude; 50 is 18 dB down. */
  setVolume(percent: number): void {
    this.volume = inRange('the volume', percent, 0, 100);
    this.parts.outlet.volume.set((percent / 100) ** 3);
  }

  async finished(): Promise<void> {
    await new Promise<void>((resolve) => {
      const subscription = this.state$.subscribe({
        next(state) {
          if (state !== 'stopped') return;
          queueMicrotask(() => subscription.unsubscribe());
          resolve();
        },
        complete: resolve,
      });
    });
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.closed.abort();
    this.stop();
    await this.pipeline.stop();
    await this.parts.rack.close();
    for (const stream of [this.state$, this.position$, this.track$, this.faults$, this.log$])
      stream.complete();
  }

  /** The marker of the current track's start. */
  private base = 0;

  private start(
    origin: NonNullable<Engine['origin']>,
    base = this.origin ? this.timeline.marker : 0,
  ): void {
    if (this.closed.signal.aborted) throw new Error('the player is closed');
    this.origin = origin;
    this.base = base;
    this.failure = undefined;
    if (origin.cursor) this.queue.setCurrent(origin.cursor);
    this.pipeline.play(origin, base + origin.seconds).then(
      (hasEnded) => hasEnded && this.origin === origin && this.end(),
      (error) => {
        if (this.origin !== origin) return;
        this.failure = error;
        this.log$.next({ level: 'trace', source: 'output', text: causeOf(error) });
        this.stop();
      },
    );
    this.publishState();
    this.position$.next(origin.seconds);
  }

  /** The queue has been played through, so the next `play` starts it over. */
  private end(): void {
    this.queue.setCurrent(undefined);
    this.stop();
  }

  private setPaused(isPaused: boolean): void {
    const changes = isPaused !== this.isPaused;
    this.isPaused = isPaused;
    this.parts.outlet.setPaused(isPaused);
    this.parts.waker.wake();
    this.publishState();
    if (changes && this.origin) this.position$.next(this.position);
  }

  private publishState(): void {
    const isHeld = this.isPaused || this.parts.outlet.failure;
    const state = !this.origin ? 'stopped' : isHeld ? 'paused' : 'playing';
    if (state !== this.state$.value) this.state$.next(state);
  }

  private onTick(): void {
    this.publishState();
    const nowMs = performance.now();
    if (nowMs - this.positionAtMs < POSITION_MS || this.state$.value !== 'playing') return;
    this.positionAtMs = nowMs;
    this.position$.next(this.timeline.position ?? 0);
  }

  private onHeard({ reader }: Segment): void {
    const { cursor, entry, track, duration } = reader;
    const wasSeek = this.origin?.isSeek && this.track$.value?.id === cursor.item.id;
    if (this.origin) this.origin.isSeek = false;
    this.queue.setCurrent(cursor);
    if (wasSeek) return;
    const serial = ++this.serial;
    const { format, decoder, codec, bits } = track;
    const publish = (tags: Tags): void => {
      const { path, title = tags.title, artist = tags.artist, album = tags.album } = entry;
      const { id } = cursor.item;
      this.track$.next({
        serial,
        id,
        path,
        title,
        artist,
        album,
        duration,
        format,
        decoder,
        codec,
        bits,
      });
    };
    publish({});
    this.positionAtMs = 0;
    if (isUrl(entry.path)) return;
    void readTags(entry.path).then((tags) => this.track$.value?.serial === serial && publish(tags));
  }
}

/** A time before the start means the start. */
function checkedSeconds(seconds: number): number {
  return inRange('a time in seconds', Math.max(0, seconds), 0, 1e9);
}
