import { setTimeout as sleep } from 'node:timers/promises';
import { BlockBuffer, sameFormat } from '../dsp/block-buffer.js';
import { GainRamp } from '../dsp/gain-ramp.js';
import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import type { Reporter } from '../system/report.js';
import { DEVICE_BLOCK_FRAMES, type Device } from './device.js';
import { Analyzer, METER_LEAD, METER_SECONDS, type Meters } from './meters.js';
import type { OutputChoice } from './output-choice.js';
import { SchedulingJitter } from './scheduling-jitter.js';

const USUAL_SECONDS = 0.075;
/** Of the buffer. Playing costs by the wake far more than by the frame. */
const POLL_SHARE = 0.4;
const BUFFER_GROWTH = 1.5;
const MOST_GROWN_SECONDS = 0.5;
/** The buffer while a plugin loads, and how long it may take to fill and must stay for its first blocks. */
const BRACED_SECONDS = 0.25;
const MOST_FILLING_MS = 40;
const WARMING_MS = 100;
const COLD_START_MS = 1500;
/** On a busy machine the buffer is deepened, in steps, to outlast this many usual delays. */
const DELAYS_OUTLASTED = 5;
const RESERVE_STEP_SECONDS = 0.025;
/** An output may tell of an underrun this long after it happened. */
const UNDERRUN_NOTICE_MS = 400;

interface OutputBufferContext {
  output: OutputChoice;
  /** Without it the buffer is short, and is deepened whenever there is reason to. */
  bufferSeconds?: number;
  reporter: Reporter;
  wake(): void;
}

/**
 * The end of the chain: the volume, then the device. It keeps each frame until it has been heard,
 * so it knows the position, and a device that comes back goes on from where the lost one stopped.
 */
export class OutputBuffer implements Sink {
  readonly volume = new GainRamp();
  device: Device | undefined;
  /** Why the device is gone, until `reopen` succeeds. */
  failure: Error | undefined;
  underruns = 0;
  /** How many frames have been heard, on any device. */
  heardTotal = 0;
  private readonly context: OutputBufferContext;
  private bufferSeconds: number;
  private stream: { queue: MarkedQueue; buffer: BlockBuffer; analyzer?: Analyzer } | undefined;
  /** The number in the queue of the first frame not yet written. */
  private sentFrame = 0;
  /** And of the one being heard. A little of what came before it is kept for the meters. */
  private heardFrame = 0;
  private isPaused = false;
  private braces = 0;
  private readonly jitter = new SchedulingJitter();
  /** What is kept queued beyond `bufferSeconds`. */
  private reserveSeconds = 0;
  private filledAtMs = Number.NEGATIVE_INFINITY;
  private starvedAtMs = Number.NEGATIVE_INFINITY;
  private restedAtMs = Number.NEGATIVE_INFINITY;

  constructor(context: OutputBufferContext) {
    this.context = context;
    this.bufferSeconds = context.bufferSeconds ?? USUAL_SECONDS;
  }

  get name(): string {
    return this.device?.name ?? this.context.output.name;
  }

  /** How long it may be left alone. */
  get pollMs(): number | undefined {
    return this.isPaused ? undefined : 1000 * POLL_SHARE * this.bufferSeconds;
  }

  /** The marker of the frame being heard; NaN before the stream's first. */
  get heardMarker(): number {
    this.forgetHeard();
    return this.stream?.queue.markers.markerAt(this.heardFrame) ?? Number.NaN;
  }

  /** Measures the sound around the frame being heard. */
  measure(): Meters | undefined {
    this.forgetHeard();
    if (!this.stream) return undefined;
    const { queue, buffer } = this.stream;
    this.stream.analyzer ??= new Analyzer(buffer.format.sampleRate);
    const { size } = this.stream.analyzer;
    const end = Math.min(queue.tail, this.heardFrame + Math.round(METER_LEAD * size));
    const frames = Math.min(size, end - queue.head);
    const { samples } = buffer.lend(size, 0);
    for (const channel of samples) channel.fill(0, 0, size - frames);
    queue.audio.peek(
      samples.map((channel) => channel.subarray(size - frames)),
      frames,
      end - frames - queue.head,
    );
    return this.stream.analyzer.measure(samples);
  }

  /** Starts a stream. What came before must have been heard or flushed. */
  async open(format: Format): Promise<void> {
    const isSame = sameFormat(format, this.stream?.buffer.format);
    this.stream = {
      queue: new MarkedQueue(format),
      buffer: new BlockBuffer(format, DEVICE_BLOCK_FRAMES),
    };
    this.sentFrame = 0;
    this.heardFrame = 0;
    this.volume.settle();
    if (this.device && (isSame || this.device.keepsFormat)) this.device.convertFrom(format);
    else if (!this.failure) {
      await this.device?.close();
      this.device = undefined;
      await this.reopen();
    }
  }

  async reopen(): Promise<void> {
    const { output, reporter, wake } = this.context;
    const { buffer } = this.stream as NonNullable<OutputBuffer['stream']>;
    const [underrun, fail] = [() => this.noteUnderrun(), (error: Error) => this.lose(error)];
    const { bufferSeconds } = this;
    this.device = await output.open({
      format: buffer.format,
      bufferSeconds,
      reporter,
      wake,
      underrun,
      fail,
    });
    this.failure = undefined;
    this.sentFrame = this.heardFrame;
    this.reserveSeconds = 0;
    this.filledAtMs = Number.NEGATIVE_INFINITY;
    if (this.isPaused) this.attempt((device) => device.setPaused(true));
  }

  playSamples(block: Block): number {
    this.stream?.queue.push(block);
    return block.frames;
  }

  /** Asks the device how much it wants, then does as `send`. */
  poll(): number {
    if (this.isPaused) return 0;
    this.forgetHeard();
    this.attempt((device) => device.poll());
    return this.send();
  }

  /** Writes what is waiting, and returns how many more frames the device wants. */
  send(): number {
    const { stream } = this;
    if (!stream || this.isPaused) return 0;
    const { queue, buffer } = stream;
    this.attempt((device) => {
      while (device.room > 0 && this.sentFrame < queue.tail) {
        const frames = Math.min(device.room, queue.tail - this.sentFrame, buffer.maxFrames);
        const block = queue.peek(buffer, frames, this.sentFrame - queue.head);
        this.volume.apply(block.samples, 0, frames, buffer.format.sampleRate);
        this.sentFrame += frames;
        device.write(block);
      }
    });
    return this.device?.room ?? 0;
  }

  /** Runs work that holds the thread for long, such as loading a plugin, behind a deep buffer. */
  async braced<T>(work: () => Promise<T>): Promise<T> {
    const { device, stream } = this;
    if (!device?.isPaced || !stream || this.isPaused) return work();
    if (this.braces++ === 0) this.resize();
    try {
      const wanted = 0.8 * BRACED_SECONDS * stream.buffer.format.sampleRate;
      const untilMs = performance.now() + MOST_FILLING_MS;
      while (this.sentFrame - this.heardFrame < wanted && performance.now() < untilMs) {
        this.context.wake();
        await sleep(1);
      }
      return await work();
    } finally {
      setTimeout(() => --this.braces === 0 && this.resize(), WARMING_MS).unref();
    }
  }

  /** Until it has been optimised, a plugin's code runs several times slower. */
  braceForColdStart(): void {
    if (this.context.bufferSeconds !== undefined) return;
    void this.braced(() => sleep(COLD_START_MS, undefined, { ref: false }));
  }

  /** Call when the device has all that it wants. Deepens the buffer before it runs dry, not after. */
  noteFilled(): void {
    if (this.context.bufferSeconds !== undefined) return;
    const [sinceMs, nowMs] = [this.filledAtMs, performance.now()];
    this.filledAtMs = nowMs;
    const isRoutine = this.braces === 0 && sinceMs > Math.max(this.restedAtMs, this.starvedAtMs);
    if (!isRoutine || !this.device?.isPaced || this.pollMs === undefined) return;
    const lateSeconds = this.jitter.note(nowMs, nowMs - sinceMs - this.pollMs) / 1000;
    const shortSeconds = DELAYS_OUTLASTED * lateSeconds - (1 - POLL_SHARE) * this.bufferSeconds;
    const steps = Math.ceil(Math.min(BRACED_SECONDS, shortSeconds) / RESERVE_STEP_SECONDS);
    const seconds = Math.max(0, steps) * RESERVE_STEP_SECONDS;
    if (seconds === this.reserveSeconds) return;
    this.reserveSeconds = seconds;
    this.resize();
    const text = `the machine is ${Math.round(1000 * lateSeconds)} ms late at times; ${Math.round(1000 * seconds)} ms are added to the buffer`;
    this.context.reporter.log({ level: 'trace', source: this.name, text });
  }

  /** The source had nothing when the device had room: no buffer would have helped. */
  noteStarved(): void {
    this.starvedAtMs = performance.now();
  }

  /** At a stream's end, moves the last of it along. True once all has been heard. */
  playOut(): boolean {
    this.restedAtMs = performance.now();
    this.poll();
    if (this.sentFrame < (this.stream?.queue.tail ?? 0)) return false;
    this.attempt((device) => device.finishStream());
    return this.attempt((device) => device.isSilent) ?? !this.failure;
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.restedAtMs = performance.now();
    this.attempt((device) => device.setPaused(isPaused));
  }

  flush(): void {
    this.stream?.queue.clear();
    this.sentFrame = 0;
    this.heardFrame = 0;
    this.restedAtMs = performance.now();
    this.attempt((device) => device.flush());
  }

  /** With `drains`, lets the output finish its work first, and rejects when that fails. */
  async close(drains: boolean): Promise<void> {
    const { device } = this;
    this.device = undefined;
    this.stream = undefined;
    this.failure = undefined;
    try {
      if (drains) await device?.drain();
    } finally {
      await device?.close();
    }
  }

  private forgetHeard(): void {
    const delay = this.attempt((device) => device.delay());
    if (!this.stream || delay === undefined) return;
    const { queue, buffer } = this.stream;
    const frames = Math.max(0, this.sentFrame - delay - this.heardFrame);
    this.heardFrame += frames;
    this.heardTotal += frames;
    const keptFrames = Math.round(METER_SECONDS * buffer.format.sampleRate);
    queue.drop(Math.max(0, this.heardFrame - keptFrames - queue.head));
  }

  private noteUnderrun(): void {
    const nowMs = performance.now();
    if (nowMs - this.restedAtMs < UNDERRUN_NOTICE_MS) return;
    this.underruns++;
    const canGrow = this.bufferSeconds < MOST_GROWN_SECONDS;
    if (!canGrow || nowMs - this.starvedAtMs < UNDERRUN_NOTICE_MS) return;
    this.bufferSeconds = Math.min(MOST_GROWN_SECONDS, this.bufferSeconds * BUFFER_GROWTH);
    this.resize();
    const text = `the device ran dry; the buffer is now ${Math.round(this.bufferSeconds * 1000)} ms`;
    this.context.reporter.log({ level: 'trace', source: this.name, text });
  }

  private resize(): void {
    const usual = this.bufferSeconds + this.reserveSeconds;
    const seconds = Math.max(usual, this.braces > 0 ? BRACED_SECONDS : 0);
    this.attempt((device) => device.resize(seconds));
  }

  private attempt<T>(call: (device: Device) => T): T | undefined {
    try {
      return this.device && call(this.device);
    } catch (error) {
      this.lose(error as Error);
      return undefined;
    }
  }

  private lose(error: Error): void {
    void this.device?.close();
    this.device = undefined;
    this.failure = error;
    this.context.wake();
  }
}
