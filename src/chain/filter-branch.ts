import { BlockBuffer } from '../dsp/block-buffer.js';
import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format, Meter, Param, ParamValue, Sink } from '../plugin/index.js';
import { type Branch, DryBranch } from './branch.js';
import { CheckedSink } from './checked-sink.js';
import type { EventScheduler } from './event-scheduler.js';
import { LatencyFollower } from './latency-follower.js';
import { LatencyTracker } from './latency-tracker.js';
import { RunawayGuard } from './runaway-guard.js';
import { ConfigureError, configure, RunningFilter } from './running-filter.js';
import type { FilterSetup } from './setup.js';

const LOAD_SMOOTHING_SECONDS = 1;
const MAX_RINGING_SECONDS = 30;
/** The step is fixed, so that a tail has the same length in playback and in a render. */
const RINGING_STEP_FRAMES = 1024;
/** This ends the stream of a filter whose `drain` never stops asking to be called again. */
export const MAX_DRAIN_CALLS = 200_000;
const NEVER_FORWARDS =
  'it takes audio but never calls next.playSamples; end playSamples with "return next.playSamples(block)"';
const TRANSFERRED =
  "it transferred a block's buffer, which is the player's; send a copy, made with slice()";

/**
 * The wet branch of a slot, which runs one instance of a filter. It keeps the input whose output is
 * still to come. If the filter throws, `fail` bypasses it, and that input plays on unprocessed from
 * the very next frame.
 */
export class FilterBranch implements Branch {
  readonly setup: FilterSetup;
  readonly out: MarkedQueue;
  /** The reason that the filter failed, if it did. */
  fault: string | undefined;
  /** The filter's processing time as a fraction of real time. */
  load = 0;
  onFault: (error: unknown) => void = () => {};
  private readonly filter: RunningFilter;
  private readonly format: Format;
  readonly outFormat: Format;
  private readonly sink: CheckedSink;
  private readonly latencyTracker: LatencyTracker;
  /** The filter gets its blocks in this storage, so that it cannot damage another stage's. */
  private readonly buffer: BlockBuffer;
  private guard: RunawayGuard | undefined;
  private busySeconds = 0;
  private bypass: DryBranch | undefined;
  /** The frames of silence still to be fed to the filter. Undefined until draining begins. */
  private silenceFrames: number | undefined;
  private extendedFrames = 0;
  private drainCalls = 0;
  private isDrained = false;
  private isClosed = false;

  /**
   * Starts an instance. Without `outFormat`, the branch delivers the filter's own output format.
   */
  static async open(
    setup: FilterSetup,
    format: Format,
    maxFrames: number,
    outFormat?: Format,
  ): Promise<FilterBranch> {
    let branch: FilterBranch | undefined;
    const scope = setup.code.createScope(setup.id, (error) => branch?.fail(error));
    const next: Sink = {
      playSamples(block) {
        if (!branch) throw new Error('it called next during init');
        return branch.sink.playSamples(block);
      },
    };
    try {
      const filter = await RunningFilter.start(setup, scope, { format, maxFrames, next });
      const buffer = new BlockBuffer(format, maxFrames);
      branch = new FilterBranch(setup, filter, buffer, outFormat ?? filter.outputFormat);
      return branch;
    } catch (error) {
      scope.close();
      throw new Error(scope.explain(error), { cause: error });
    }
  }

  private constructor(
    setup: FilterSetup,
    filter: RunningFilter,
    buffer: BlockBuffer,
    outFormat: Format,
  ) {
    this.setup = setup;
    this.filter = filter;
    this.buffer = buffer;
    this.format = buffer.format;
    this.outFormat = outFormat;
    this.out = new MarkedQueue(outFormat);
    this.sink = new CheckedSink(filter.outputFormat, filter.latency, this.out, outFormat);
    const { sink, format, out } = this;
    this.latencyTracker = new LatencyTracker({ filter, sink, format, out, outFormat });
    if ('latency' in filter.instance && !this.latencyTracker.changesSpeed)
      sink.follower = new LatencyFollower(filter, this.latencyTracker.pendingInput, format);
  }

  get ownFormat(): Format {
    return this.filter.outputFormat;
  }

  get latencySeconds(): number {
    return this.latencyTracker.latencySeconds;
  }

  /** Undefined once the filter has failed or been closed. */
  get scheduler(): EventScheduler | undefined {
    return this.isClosed ? undefined : this.filter.scheduler;
  }

  get handlesParamChanges(): boolean {
    return typeof this.filter.instance.paramChanged === 'function';
  }

  /** The instance's `memory`. It is infinite if the filter declares none, or has failed. */
  get memory(): number {
    const frames = this.ask(() => this.filter.instance.memory);
    return typeof frames === 'number' && frames >= 0 ? frames : Number.POSITIVE_INFINITY;
  }

  get pendingFrames(): number {
    return this.bypass ? this.bypass.pendingFrames : this.latencyTracker.pendingInput.length;
  }

  /** The input whose output is still to come, unless a change of speed hides which that is. */
  get heldInput(): MarkedQueue | undefined {
    const { changesSpeed, pendingInput } = this.latencyTracker;
    return changesSpeed || this.bypass ? undefined : pendingInput;
  }

  /** The highest sample that the filter has put out in the last second or two. */
  get peak(): number {
    return this.isClosed ? 0 : this.sink.level.peak;
  }

  /** Adds the checks that protect a listener. A render has none, and keeps whatever a filter makes. */
  guardListener(): void {
    this.guard = new RunawayGuard(this.setup, this.filter, this.format);
    this.latencyTracker.isLive = true;
  }

  /** Returns the time spent in `push` since the last call. */
  takeBusySeconds(): number {
    const { busySeconds } = this;
    this.busySeconds = 0;
    return busySeconds;
  }

  push(block: Block): void {
    if (this.bypass) {
      this.bypass.push(block);
      return;
    }
    const { frames } = block;
    this.latencyTracker.enter(block);
    this.guard?.noteInput(block);
    const began = performance.now();
    this.collect(() => this.filter.play(this.buffer.copyOf(block), this.sink));
    if (this.latencyTracker.neverForwards) this.fail(new Error(NEVER_FORWARDS));
    if (this.bypass) return;
    this.latencyTracker.checkSpeed();
    const seconds = frames / this.format.sampleRate;
    const spentSeconds = (performance.now() - began) / 1000;
    const share = spentSeconds / seconds;
    this.busySeconds += spentSeconds;
    this.load += (share - this.load) * Math.min(1, seconds / LOAD_SMOOTHING_SECONDS);
  }

  drain(frames: number): boolean {
    if (this.silenceFrames === undefined) this.attempt(() => this.planDrain());
    if (this.silenceFrames === 0 && !this.isDrained && this.drainCalls === 0)
      this.call(() => this.extendTail());
    if (this.bypass) return this.bypass.drain();
    if (this.isDrained) return false;
    if (this.silenceFrames) {
      const count = Math.min(frames, this.silenceFrames, this.buffer.maxFrames);
      this.silenceFrames -= count;
      this.collect(() => {
        const silence = this.buffer.lend(count, this.latencyTracker.endMarker);
        for (const channel of silence.samples) channel.fill(0);
        this.filter.play(silence, this.sink);
      });
      return true;
    }
    let hasMore = false;
    this.collect(() => {
      hasMore = this.filter.scope.run(() => this.filter.instance.drain?.()) === true;
    });
    if (hasMore && ++this.drainCalls < MAX_DRAIN_CALLS) return true;
    const hasKeptAll = this.sink.calls === 0 && this.latencyTracker.pendingInput.length > 0;
    if (hasKeptAll && !this.filter.instance.changesSpeed) this.fail(new Error(NEVER_FORWARDS));
    if (this.fault !== undefined) return true;
    this.sink.drain();
    this.isDrained = true;
    return false;
  }

  reset(): void {
    this.out.clear();
    this.latencyTracker.reset();
    this.sink.reset();
    this.bypass?.reset();
    this.silenceFrames = undefined;
    this.extendedFrames = 0;
    this.drainCalls = 0;
    this.isDrained = false;
    this.filter.scheduler.reset();
    this.call(() => this.filter.reset());
  }

  setParam(id: string, param: Param, value: ParamValue): void {
    if (this.filter.scheduler.linkedValue(id) !== undefined) return;
    this.call(() => {
      this.filter.params.set(id, param, value);
      if (this.latencyTracker.pendingInput.tail === 0) this.filter.params.finish();
    });
  }

  /** Sets a configure key. Throws if the filter rejects it. */
  configure(key: string, value: string): void {
    let refusal: unknown;
    this.call(() => {
      try {
        configure(this.filter.instance, key, value);
      } catch (error) {
        if (!(error instanceof ConfigureError)) throw error;
        refusal = error;
      }
    });
    if (refusal) throw refusal;
  }

  /** Calls the filter's `heard` with the messages that it posted for the audio up to `marker`. */
  hear(marker: number): void {
    for (const { message } of this.filter.scheduler.takePosts(marker)) {
      this.call(() => this.filter.instance.heard?.(message));
    }
  }

  /** The gain in dB that the filter reports for each frequency, if it has a `response` method. */
  response(frequencies: readonly number[]): number[] | undefined {
    const { instance } = this.filter;
    return (
      instance.response && this.ask(() => frequencies.map((hz) => Number(instance.response?.(hz))))
    );
  }

  meters(): Required<Meter>[] | undefined {
    const { instance } = this.filter;
    const plain = ({ id, label = id, value, text }: Meter): Required<Meter> => ({
      id: String(id),
      label: String(label),
      value: Number(value),
      text: String(text ?? Number(Number(value).toPrecision(4))),
    });
    return instance.meters && this.ask(() => instance.meters?.().map(plain));
  }

  /** Brings `setup.state` up to date. A filter that has failed keeps its last good state. */
  saveState(): void {
    const { instance } = this.filter;
    if (!instance.saveState) return;
    this.call(() => {
      const json = JSON.stringify(instance.saveState?.());
      this.setup.state = json === undefined ? undefined : JSON.parse(json);
    });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    const { scope, instance } = this.filter;
    try {
      scope.run(() => instance.uninit?.());
    } catch (error) {
      scope.host.log.warn(`uninit failed: ${scope.explain(error)}`);
    }
    scope.close();
  }

  private planDrain(): void {
    const extraFrames = this.filter.latency + this.filter.tail();
    const ratio = this.ownFormat.sampleRate / this.format.sampleRate;
    const fedFrames = this.latencyTracker.pendingInput.tail;
    this.silenceFrames = fedFrames === 0 ? 0 : Math.ceil(extraFrames / ratio);
    if (extraFrames > 0 && !this.latencyTracker.changesSpeed) {
      this.sink.limit = Math.round(fedFrames * ratio) + extraFrames;
    }
  }

  private extendTail(): void {
    const mayRing = this.extendedFrames < MAX_RINGING_SECONDS * this.format.sampleRate;
    if (!mayRing || this.latencyTracker.pendingInput.tail === 0 || !this.filter.instance.isRinging)
      return;
    this.extendedFrames += RINGING_STEP_FRAMES;
    this.silenceFrames = RINGING_STEP_FRAMES;
    this.sink.limit = Number.POSITIVE_INFINITY;
  }

  /** Makes a call that may forward audio, and keeps that audio only if the call succeeds. */
  private collect(call: () => void): void {
    const keptFrames = this.out.length;
    const firstFrame = this.sink.forwarded;
    try {
      this.sink.collect(call);
      if (this.buffer.isDetached) throw new Error(TRANSFERRED);
      this.guard?.check(this.out, keptFrames, this.latencyTracker.pendingInput);
    } catch (error) {
      this.out.truncate(keptFrames);
      this.fail(this.buffer.isDetached ? new Error(TRANSFERRED) : error);
      return;
    }
    if (this.sink.forwarded > firstFrame) this.latencyTracker.mark(firstFrame);
    if (!this.latencyTracker.neverForwards) this.latencyTracker.dropProcessedInput();
  }

  private ask<T>(question: () => T): T | undefined {
    let answer: T | undefined;
    this.call(() => {
      answer = question();
    });
    return answer;
  }

  private call(call: () => void): void {
    this.attempt(() => this.filter.scope.run(call));
  }

  private attempt(work: () => void): void {
    if (this.isClosed) return;
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Takes the filter out of the signal, and plays the input that it has not answered. */
  fail(error: unknown): void {
    if (this.isClosed) return;
    this.fault = this.filter.scope.explain(error);
    this.load = 0;
    this.close();
    this.bypass = new DryBranch(this.format, this.outFormat, this.out);
    const buffer = new BlockBuffer(this.format, this.buffer.maxFrames);
    const { pendingInput } = this.latencyTracker;
    while (pendingInput.length > 0) {
      this.bypass.push(pendingInput.shift(buffer, Math.min(pendingInput.length, buffer.maxFrames)));
    }
    this.onFault(error);
  }
}
