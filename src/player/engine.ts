import { BehaviorSubject, filter, firstValueFrom, ReplaySubject, Subject } from 'rxjs';
import type { ChainEditor } from '../chain-editor/chain-editor.js';
import type { FilterStatus } from '../chain-editor/status.js';
import type { Origin } from '../input/lookahead.js';
import { changedMixing, type Mixing } from '../input/mixing.js';
import type { Device } from '../output/device.js';
import { loadTags } from '../queue/item-tags.js';
import { Queue } from '../queue/queue.js';
import { QueueEditor } from '../queue/queue-editor.js';
import { inRange } from '../system/checks.js';
import type { Fault, LogLine, Reporter } from '../system/report.js';
import type { Player, PlayerOptions, State, Track } from './api.js';
import { type Assembly, assemble } from './assembly.js';
import { LiveMidi } from './live-midi.js';
import { NowPlaying } from './now-playing.js';
import { Pipeline } from './pipeline.js';
import { type Segment, Timeline } from './timeline.js';

const POSITION_MS = 100;
const REPLAYED = 200;

interface Run extends Origin {
  /** The marker of the start of the track that it begins in. */
  baseMarker: number;
  isSeek?: boolean;
}

interface Reports {
  faults$: Subject<Fault>;
  log$: Subject<LogLine>;
}

/** The transport: it turns commands into runs of the pipeline, and what is heard into streams. */
export class Engine implements Player {
  readonly state$ = new BehaviorSubject<State>('stopped');
  readonly position$ = new BehaviorSubject(0);
  /** The position after each seek. */
  readonly jumps$ = new Subject<number>();
  /** The output that is open, or none. */
  readonly device$ = new BehaviorSubject<Device | undefined>(undefined);
  readonly track$: BehaviorSubject<Track | undefined>;
  readonly faults$: Subject<Fault>;
  readonly log$: Subject<LogLine>;
  readonly chain$: BehaviorSubject<FilterStatus[]>;
  readonly queue: QueueEditor;
  readonly chain: ChainEditor;
  readonly order = new Queue();
  readonly parts: Assembly;
  volume = 100;
  /** By the user, as against by the loss of the device. */
  isPaused = false;
  private readonly timeline = new Timeline((segment) => this.onHeard(segment));
  private readonly nowPlaying = new NowPlaying();
  private readonly pipeline: Pipeline;
  private readonly liveMidi: LiveMidi;
  /** None while stopped. */
  private run: Run | undefined;
  private isClosed = false;
  private positionAtMs = 0;
  private failure: unknown;

  static async create(options: PlayerOptions): Promise<Engine> {
    const { output = 'auto', bufferMs, volume = 100, shuffle = false, repeat = 'off' } = options;
    const [faults$, log$] = [
      new ReplaySubject<Fault>(REPLAYED),
      new ReplaySubject<LogLine>(REPLAYED),
    ];
    const reporter: Reporter = {
      fault: (fault) => faults$.next(fault),
      log: (line) => log$.next(line),
    };
    const bufferSeconds =
      bufferMs === undefined ? undefined : inRange('the buffer', bufferMs, 10, 10_000) / 1000;
    const parts = await assemble({ ...options, output, bufferSeconds, isRealTime: true }, reporter);
    const engine = new Engine(parts, { faults$, log$ });
    try {
      engine.setVolume(volume);
      engine.queue.setShuffle(shuffle);
      engine.queue.setRepeat(repeat);
      if (options.midiIn !== undefined) await engine.liveMidi.listen(options.midiIn);
    } catch (error) {
      await engine.close();
      throw error;
    }
    return engine;
  }

  private constructor(parts: Assembly, { faults$, log$ }: Reports) {
    this.parts = parts;
    this.faults$ = faults$;
    this.log$ = log$;
    this.track$ = this.nowPlaying.track$;
    this.chain = parts.chainEditor;
    this.chain$ = new BehaviorSubject(this.chain.list());
    this.chain.onChange = () => this.chain$.next(this.chain.list());
    this.queue = new QueueEditor(this.order, parts.reporter, () => this.onEdit());
    this.pipeline = new Pipeline({
      ...parts,
      queue: this.order,
      timeline: this.timeline,
      isLoading: () => this.queue.isLoading,
      onTick: () => this.onTick(),
    });
    this.liveMidi = new LiveMidi({
      ...parts,
      pipeline: this.pipeline,
      isStopped: () => !this.run && !this.isClosed,
      isPaused: () => this.isPaused || this.isClosed,
    });
  }

  get position(): number {
    this.timeline.advance(this.parts.outputBuffer.heardMarker);
    return this.timeline.position ?? this.run?.seconds ?? 0;
  }

  add(inputs: readonly string[]): Promise<void> {
    return this.queue.add(inputs);
  }

  play({ id, startSeconds }: { id?: number; startSeconds?: number } = {}): void {
    const seconds = checkedSeconds(startSeconds ?? 0);
    if (id !== undefined) {
      const [item] = this.queue.itemsOf([id]);
      this.start({ cursor: this.order.choose(item), seconds });
    } else if (!this.run || startSeconds !== undefined) {
      this.start({ cursor: this.order.current, seconds });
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
    const { position, run, timeline } = this;
    if (!run || timeline.heard?.reader.track.isLive) return;
    const baseMarker = timeline.heard ? timeline.marker - position : run.baseMarker;
    const isSeek = Boolean(timeline.heard ?? run.isSeek);
    this.start({ cursor: this.order.current, seconds: target, baseMarker, isSeek });
    this.jumps$.next(target);
  }

  next(): void {
    const { current } = this.order;
    const cursor = current ? this.order.after(current) : this.order.first();
    if (cursor) this.start({ cursor, seconds: 0 });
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
    this.start({ cursor: cursor ?? current, seconds: 0 });
  }

  stop(): void {
    this.run = undefined;
    void this.pipeline.stop();
    this.setPaused(false);
    // A listener may have answered the stop with a start.
    if (this.run) return;
    this.nowPlaying.clear();
    this.position$.next(0);
  }

  /** Loudness grows about as the cube root of the amplitude; 50 is 18 dB down. */
  setVolume(percent: number): void {
    this.volume = inRange('the volume', percent, 0, 100);
    this.parts.outputBuffer.volume.set((percent / 100) ** 3);
  }

  setMixing(changes: Partial<Mixing>): void {
    const { mixing } = this.parts;
    Object.assign(mixing, changedMixing(mixing, changes));
  }

  sendMidi(data: readonly number[]): Promise<void> {
    return this.liveMidi.send(data);
  }

  async finished(): Promise<void> {
    const stopped$ = this.state$.pipe(filter((state) => state === 'stopped'));
    await firstValueFrom(stopped$, { defaultValue: 'stopped' });
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.queue.close();
    this.liveMidi.close();
    this.stop();
    await this.pipeline.stop();
    await this.parts.chainEditor.close();
    for (const stream of [
      this.state$,
      this.position$,
      this.track$,
      this.chain$,
      this.faults$,
      this.log$,
    ]) {
      stream.complete();
    }
  }

  private start(origin: Origin & Partial<Run>): void {
    if (this.isClosed) throw new Error('the player is closed');
    const run = { baseMarker: this.run ? this.timeline.marker : 0, ...origin };
    this.run = run;
    this.failure = undefined;
    if (run.cursor) this.order.setCurrent(run.cursor);
    this.pipeline.play(run, run.baseMarker + run.seconds).then(
      (hasEnded) => hasEnded && this.run === run && this.end(),
      (error) => {
        if (this.run !== run) return;
        this.failure = error;
        this.stop();
      },
    );
    this.publishState();
    this.position$.next(run.seconds);
  }

  /** The queue has been played through, so the next `play` starts it over. */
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
    if (changes && this.run) this.position$.next(this.position);
  }

  private publishState(): void {
    const isHeld = this.isPaused || this.parts.outputBuffer.failure;
    const state = !this.run ? 'stopped' : isHeld ? 'paused' : 'playing';
    if (state !== this.state$.value) this.state$.next(state);
  }

  /** Removing the current track moves on to the next. */
  private onEdit(): void {
    const { order } = this;
    const { current } = order;
    if (!current || order.has(current.item)) this.pipeline.replan();
    else if (this.run) this.next();
    else order.setCurrent(order.after(current));
  }

  private onTick(): void {
    const { device } = this.parts.outputBuffer;
    if (device !== this.device$.value) this.device$.next(device);
    this.publishState();
    const nowMs = performance.now();
    if (nowMs - this.positionAtMs < POSITION_MS || this.state$.value !== 'playing') return;
    this.positionAtMs = nowMs;
    const position = this.timeline.position ?? 0;
    this.nowPlaying.advance(position);
    this.position$.next(position);
  }

  private onHeard({ reader }: Segment): void {
    const { item } = reader.cursor;
    const isSeek = Boolean(this.run?.isSeek);
    if (this.run) this.run.isSeek = false;
    this.positionAtMs = 0;
    this.order.setCurrent(reader.cursor);
    this.nowPlaying.begin(reader, isSeek);
    if (!this.order.has(item)) queueMicrotask(() => this.onEdit());
    if (item.tags || reader.track.isLive) return;
    void loadTags(item, true).then(() => {
      item.tags = { ...item.tags, duration: reader.track.duration };
      this.nowPlaying.publish();
      this.queue.announce();
    });
  }
}

/** A time before the start means the start. */
export function checkedSeconds(seconds: number): number {
  return inRange('a time in seconds', Math.max(0, seconds), 0, 1e9);
}
