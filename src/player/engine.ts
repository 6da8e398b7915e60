import { BehaviorSubject, filter, firstValueFrom, ReplaySubject, Subject } from 'rxjs';
import type { ChainEditor } from '../chain-editor/chain-editor.js';
import type { FilterStatus } from '../chain-editor/status.js';
import { checkPlayable } from '../input/check-playable.js';
import type { Origin } from '../input/lookahead.js';
import { changedMixing, type Mixing } from '../input/mixing.js';
import { PlayModes } from '../input/play-modes.js';
import type { TrackReader } from '../input/track-reader.js';
import { LiveMidi } from '../live-midi/live-midi.js';
import type { Device } from '../output/device.js';
import type { Meters } from '../output/meters.js';
import { type DeviceName, OutputSelector } from '../output/output-selector.js';
import { applySettings } from '../pipeline/apply-settings.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { createSignalPath, type SignalPath } from '../pipeline/signal-path.js';
import { type Segment, Timeline } from '../pipeline/timeline.js';
import type { Format } from '../plugin/index.js';
import type { Place } from '../queue/history.js';
import { loadTags } from '../queue/item-tags.js';
import { type Item, Queue } from '../queue/queue.js';
import { QueueEditor } from '../queue/queue-editor.js';
import type { PlayerOptions } from '../settings/options.js';
import { SettingsStore } from '../settings/settings.js';
import { inRange } from '../system/checks.js';
import type { LogLine, Reporter } from '../system/report.js';
import type { Player, State, Track } from './api.js';
import { DemandSubject } from './demand-subject.js';
import { FaultStream } from './fault-stream.js';
import { NowPlaying } from './now-playing.js';
import { PluginInfo } from './plugin-info.js';

const POSITION_MS = 100;
const REPLAYED_REPORTS = 200;

interface Run extends Origin {
  /** The marker that time 0 of the run's first track would have. */
  baseMarker: number;
  isSeek?: boolean;
}

/** The state of the output, as a status shows it. */
export interface OutputStatus {
  name: string;
  /** The device's format, or undefined while the device is closed. */
  format: Format | undefined;
  /** The error with which the device was lost, until it returns. */
  failure: Error | undefined;
  /** How often the device has run out of audio. */
  underruns: number;
}

/** A position that has been heard. */
export interface Heard {
  reader: TrackReader;
  seconds: number;
  /** Whether playback pauses, stops or jumps here. */
  isLeaving: boolean;
}

interface PlayRequest {
  id?: number;
  startSeconds?: number;
  /** The track is the first of those just opened, so a book may continue in a later one. */
  opens?: boolean;
}

interface Reports {
  faults$: FaultStream;
  log$: Subject<LogLine>;
}

/** The player's transport. It starts and stops the pipeline, and publishes what is being heard. */
export class Engine implements Player {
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
  /** A factor from 0 to 1 on the volume, which leaves the setting as it is. */
  readonly fade$ = new BehaviorSubject(1);
  /** Emits the open device, also when the system moves it, or undefined while none is open. */
  readonly device$ = new BehaviorSubject<Device | undefined>(undefined);
  readonly track$: BehaviorSubject<Track | undefined>;
  readonly faults$: FaultStream;
  readonly log$: Subject<LogLine>;
  readonly chain$: BehaviorSubject<FilterStatus[]>;
  /** The cut in dB that would have stopped the output's recent clipping, or null. */
  readonly clipDb$: BehaviorSubject<number | null>;
  readonly queue: QueueEditor;
  readonly chain: ChainEditor;
  /** The play order behind `queue`. Edit it only through `queue`. */
  readonly order = new Queue();
  /** Owns the volume, shuffle, repeat, crossfade and ReplayGain settings. */
  readonly settings = new SettingsStore();
  /** Describes the plugins that could be added to the chain. */
  readonly plugins: PluginInfo;
  /** Stop-after and the A–B loop. */
  readonly modes: PlayModes;
  /** Lists and changes the sound device. */
  readonly outputs: OutputSelector;
  /** Gives the time at which a track starts when none is asked for. */
  savedSeconds: ((item: Item) => number) | undefined;
  /** Called when a stream is about to play on a device. The sound waits for it. */
  prepareForDevice: ((device: DeviceName) => Promise<void>) | undefined;
  private readonly parts: SignalPath;
  /** Whether the user has paused. A lost device also makes the state `paused`, but not this. */
  isPaused = false;
  private readonly timeline = new Timeline((segment) => this.onHeard(segment));
  private readonly nowPlaying = new NowPlaying();
  private readonly pipeline: Pipeline;
  private readonly liveMidi: LiveMidi;
  /** The current run of the pipeline; undefined while stopped. */
  private run: Run | undefined;
  private isClosed = false;
  private positionAtMs = 0;
  private failure: unknown;
  private deviceId: string | undefined;

  /** Creates a stopped player. Rejects when an option is invalid. */
  static async create(options: PlayerOptions): Promise<Engine> {
    const { output = 'auto', bufferMs } = options;
    const [faults$, log$] = [
      new FaultStream(REPLAYED_REPORTS),
      new ReplaySubject<LogLine>(REPLAYED_REPORTS),
    ];
    const reporter: Reporter = {
      fault: (fault) => faults$.next(fault),
      log: (line) => log$.next(line),
    };
    const bufferSeconds =
      bufferMs === undefined ? undefined : inRange('the buffer', bufferMs, 10, 10_000) / 1000;
    const inputFiles = (): Promise<string[]> => engine.queue.files();
    const parts = await createSignalPath(
      { ...options, output, bufferSeconds, isRealTime: true, inputFiles },
      reporter,
    );
    const engine: Engine = new Engine(parts, { faults$, log$ });
    try {
      engine.settings.set(options);
      if (options.midiIn !== undefined) await engine.liveMidi.listen(options.midiIn);
    } catch (error) {
      await engine.close();
      throw error;
    }
    return engine;
  }

  private constructor(parts: SignalPath, { faults$, log$ }: Reports) {
    this.parts = parts;
    this.faults$ = faults$;
    this.log$ = log$;
    this.progress$.subscribe(this.position$);
    this.track$ = this.nowPlaying.track$;
    this.chain = parts.chainEditor;
    this.chain$ = new BehaviorSubject(this.chain.list());
    const { clipLamp } = parts.outputBuffer;
    this.clipDb$ = clipLamp.overDb$;
    this.chain.onChange = () => {
      clipLamp.restart();
      this.chain$.next(this.chain.list());
    };
    this.queue = new QueueEditor(this.order, this.settings, parts.reporter, {
      onEdit: () => this.onEdit(),
      play: (start) => this.play(start),
      place: () => this.place(),
      returnTo: (place) => this.returnTo(place),
      check: (entry, signal) => checkPlayable(parts.decoders, entry, signal),
    });
    this.plugins = new PluginInfo(parts);
    this.outputs = new OutputSelector(parts);
    this.modes = new PlayModes({
      timeline: this.timeline,
      isOpening: () => Boolean(this.run) && !this.timeline.heard,
      position: () => this.position,
      seek: (seconds) => this.seek(seconds),
      replan: () => this.pipeline.replan(),
      holdShort: () => this.holdBufferShort(),
    });
    this.pipeline = new Pipeline({
      ...parts,
      plan: this.modes,
      onOpened: () =>
        parts.outputBuffer.device && this.prepareForDevice?.(parts.outputBuffer.device),
      queue: this.order,
      timeline: this.timeline,
      isLoading: () => this.queue.isLoading,
      onTick: () => this.onTick(),
      msToTick: () => this.msToPosition(),
    });
    this.liveMidi = new LiveMidi({
      ...parts,
      pipeline: this.pipeline,
      isStopped: () => !this.run && !this.isClosed,
      isPaused: () => this.isPaused || this.isClosed,
    });
    applySettings(this.settings, this.fade$, parts, this.queue);
  }

  get position(): number {
    return this.timeline.positionAt(this.parts.outputBuffer.heardMarker) ?? this.run?.seconds ?? 0;
  }

  get volume(): number {
    return this.settings.value.volume;
  }

  /** The state of the output at this moment. */
  get output(): OutputStatus {
    const { name, device, failure, underruns } = this.parts.outputBuffer;
    return { name, format: device?.format, failure, underruns };
  }

  /** Measures the levels and spectrum of the sound being heard. Returns undefined while stopped. */
  measure(): Meters | undefined {
    return this.parts.meters.measure();
  }

  /** Keeps the filters' meters in step with the sound, until the returned function is called. */
  holdBufferShort(): () => void {
    return this.parts.deepBuffer.holdShort();
  }

  /** Runs work that blocks the thread, such as loading a module, without a gap in the music. */
  runBlocking<T>(work: () => Promise<T>): Promise<T> {
    return this.parts.runBlocking(work);
  }

  add(inputs: string | readonly string[]): Promise<void> {
    return this.queue.add(inputs);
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

  setVolume(percent: number): void {
    // The store would take an undefined value as no change, and this method must refuse it.
    this.settings.set({ volume: percent ?? Number.NaN });
  }

  setMixing(changes: Partial<Mixing>): void {
    const { mixing } = this.parts;
    mixing.sampleRate = changedMixing(mixing, changes).sampleRate;
    const { crossfadeSeconds, replayGain, preampDb } = changes;
    this.settings.set({ crossfadeSeconds, replayGain, preampDb });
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
      this.progress$,
      this.track$,
      this.chain$,
      this.faults$,
      this.log$,
    ]) {
      stream.complete();
    }
  }

  private start(origin: Partial<Run>): void {
    if (this.isClosed) throw new Error('the player is closed');
    this.noteHeard(true);
    const item = origin.cursor?.item;
    const seconds = origin.seconds ?? (item && this.savedSeconds?.(item)) ?? 0;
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

  private place(): Place | undefined {
    const item = this.order.current?.item;
    const state = !this.run ? 'stopped' : this.isPaused ? 'paused' : 'playing';
    return item && { item, state, seconds: this.track$.value?.isLive ? 0 : this.position };
  }

  private returnTo({ item, seconds, state }: Place): void {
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
  private onEdit(): void {
    const { order } = this;
    const { current } = order;
    if (!current || order.has(current.item)) this.pipeline.replan();
    else if (this.run) this.next();
    else order.setCurrent(order.after(current));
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
    if (!this.order.has(item)) queueMicrotask(() => this.onEdit());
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
