import { BehaviorSubject, filter, firstValueFrom, ReplaySubject, type Subject } from 'rxjs';
import type { ChainEditor } from '../chain-editor/chain-editor.js';
import { PluginInfo } from '../chain-editor/plugin-info.js';
import type { FilterStatus } from '../chain-editor/status.js';
import { checkPlayable } from '../input/check-playable.js';
import { changedMixing, type Mixing } from '../input/mixing.js';
import type { PlayModes } from '../input/play-modes.js';
import { LiveMidi } from '../live-midi/live-midi.js';
import type { Meters } from '../output/meters.js';
import { type DeviceName, OutputSelector } from '../output/output-selector.js';
import { applySettings } from '../pipeline/apply-settings.js';
import { createSignalPath, type SignalPath } from '../pipeline/signal-path.js';
import type { Format } from '../plugin/index.js';
import { type Item, Queue } from '../queue/queue.js';
import { QueueEditor } from '../queue/queue-editor.js';
import type { PlayerOptions } from '../settings/options.js';
import { SettingsStore } from '../settings/settings.js';
import { inRange } from '../system/checks.js';
import type { LogLine, Reporter } from '../system/report.js';
import type { Player, State, Track } from './api.js';
import { FaultStream } from './fault-stream.js';
import { type PlayRequest, Transport } from './transport.js';

const REPLAYED_REPORTS = 200;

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

interface Reports {
  faults$: FaultStream;
  log$: Subject<LogLine>;
}

/** The player. It joins the transport to the queue, the chain, the settings and the output. */
export class Engine implements Player {
  readonly state$: BehaviorSubject<State>;
  readonly position$: BehaviorSubject<number>;
  readonly progress$: Transport['progress$'];
  readonly jumps$: Transport['jumps$'];
  readonly heard$: Transport['heard$'];
  readonly device$: Transport['device$'];
  /** A factor from 0 to 1 on the volume, which leaves the setting as it is. */
  readonly fade$ = new BehaviorSubject(1);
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
  private readonly transport: Transport;
  private readonly liveMidi: LiveMidi;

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
    this.chain = parts.chainEditor;
    this.chain$ = new BehaviorSubject(this.chain.list());
    const { clipLamp } = parts.outputBuffer;
    this.clipDb$ = clipLamp.overDb$;
    this.chain.onChange = () => {
      clipLamp.restart();
      this.chain$.next(this.chain.list());
    };
    this.queue = new QueueEditor(this.order, this.settings, parts.reporter, {
      onEdit: () => transport.followQueue(),
      play: (start) => this.play(start),
      place: () => transport.place(),
      returnTo: (place) => transport.returnTo(place),
      check: (entry, signal) => checkPlayable(parts.decoders, entry, signal),
    });
    const transport: Transport = new Transport(parts, {
      order: this.order,
      queue: this.queue,
      savedSeconds: (item) => this.savedSeconds?.(item),
      prepareForDevice: (device) => this.prepareForDevice?.(device),
    });
    this.transport = transport;
    this.state$ = transport.state$;
    this.position$ = transport.position$;
    this.progress$ = transport.progress$;
    this.jumps$ = transport.jumps$;
    this.heard$ = transport.heard$;
    this.device$ = transport.device$;
    this.track$ = transport.track$;
    this.modes = transport.modes;
    this.plugins = new PluginInfo(parts);
    this.outputs = new OutputSelector(parts);
    this.liveMidi = new LiveMidi({
      ...parts,
      pipeline: transport.pipeline,
      isStopped: () => !transport.isRunning && !transport.isClosed,
      isPaused: () => transport.isPaused || transport.isClosed,
    });
    applySettings(this.settings, this.fade$, parts, this.queue);
  }

  get position(): number {
    return this.transport.position;
  }

  /** Whether the user has paused. A lost device also makes the state `paused`, but not this. */
  get isPaused(): boolean {
    return this.transport.isPaused;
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

  /** Keeps the filters' meters and controls in step with the sound, until the returned function is called. */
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

  play(request?: PlayRequest): void {
    this.transport.play(request);
  }

  pause(): void {
    this.transport.pause();
  }

  resume(): void {
    this.transport.resume();
  }

  seek(seconds: number): void {
    this.transport.seek(seconds);
  }

  next(): void {
    this.transport.next();
  }

  previous(): void {
    this.transport.previous();
  }

  stop(): void {
    this.transport.stop();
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
    if (this.transport.failure) throw this.transport.failure;
  }

  async close(): Promise<void> {
    this.transport.isClosed = true;
    this.queue.close();
    this.liveMidi.close();
    this.stop();
    await this.transport.pipeline.stop();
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
}
