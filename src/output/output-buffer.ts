import { BlockBuffer, sameFormat } from '../dsp/block-buffer.js';
import { GainRamp, RAMP_SECONDS } from '../dsp/gain-ramp.js';
import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import type { Reporter } from '../system/report.js';
import { runWithFilledBuffer } from './blocking-work.js';
import { BufferSizing, DEEP_SECONDS } from './buffer-sizing.js';
import { ClipLamp } from './clip-lamp.js';
import { DEVICE_BLOCK_FRAMES, type Device } from './device.js';
import { DeviceConnection } from './device-connection.js';
import { METER_SECONDS } from './meters.js';
import type { OutputChoice } from './output-choice.js';
import { Splice } from './splice.js';

const SPLICE_SECONDS = 0.01;

interface OutputBufferContext {
  output: OutputChoice;
  /** The size that the user chose. Without it, `BufferSizing` chooses. */
  bufferSeconds?: number;
  reporter: Reporter;
  wake(): void;
}

/**
 * Holds the chain's output, applies the volume and writes to the device. It keeps each frame until
 * it has been heard, so it knows the position, and can resume there after the device was lost.
 */
export class OutputBuffer implements Sink {
  readonly sizing: BufferSizing;
  readonly connection: DeviceConnection;
  readonly clipLamp = new ClipLamp();
  /** How many frames have been heard, on any device. */
  heardTotal = 0;
  private readonly context: OutputBufferContext;
  private readonly volume = new GainRamp();
  private splice: Splice | undefined;
  private stream: { queue: MarkedQueue; buffer: BlockBuffer } | undefined;
  /** The queue's index of the first frame that is not yet written to the device. */
  private sentFrame = 0;
  /** The queue's index of the frame that was being heard at the last `advance`. */
  private heardFrame = 0;
  /** The queue's index of the frame after the latest change of volume. */
  private volumeFrame = 0;
  private isPaused = false;
  /** The device is not started until this much audio is ready for it. */
  private prerollSeconds = 0;

  constructor(context: OutputBufferContext) {
    this.context = context;
    this.sizing = new BufferSizing({
      bufferSeconds: context.bufferSeconds,
      resize: (seconds) => this.connection.attempt((device) => device.resize(seconds)),
      trace: (text) => context.reporter.log({ level: 'trace', source: this.name, text }),
    });
    this.connection = new DeviceConnection({
      ...context,
      sizing: this.sizing,
      format: () => this.format,
      beforeSwitch: () => this.advance(),
      onAttached: () => this.resumeOnNewDevice(),
      beforeLoss: () => this.noteDeviceLost(),
    });
  }

  get name(): string {
    return this.connection.name;
  }

  get device(): Device | undefined {
    return this.connection.device;
  }

  /** Why the device is gone, until it has been opened again. */
  get failure(): Error | undefined {
    return this.connection.failure;
  }

  set failure(error: Error | undefined) {
    this.connection.failure = error;
  }

  /** The format of the current stream. */
  get format(): Format | undefined {
    return this.stream?.buffer.format;
  }

  get underruns(): number {
    return this.sizing.underruns;
  }

  /** The time until the next `poll` is due, or undefined while paused. */
  get pollMs(): number | undefined {
    const queuedSeconds = (this.sentFrame - this.heardFrame) / (this.format?.sampleRate ?? 1);
    return this.isPaused ? undefined : this.sizing.refillMs(queuedSeconds);
  }

  /** Whether the buffer may be deepened: the user chose no size, and the device can be rewound. */
  get canRewind(): boolean {
    return this.sizing.isAutomatic && Boolean(this.device?.canRewind);
  }

  /** The marker of the frame being heard now, or NaN before the stream's first frame. */
  get heardMarker(): number {
    return this.stream?.queue.markers.markerAt(this.frameHeardNow()) ?? Number.NaN;
  }

  /** Fills `window` with the audio that ends `leadFrames` after the frame being heard now. */
  copyHeardAudio(window: readonly Float32Array[], leadFrames: number): void {
    for (const channel of window) channel.fill(0);
    if (!this.stream) return;
    const { queue } = this.stream;
    const size = window[0].length;
    const end = Math.min(queue.tail, this.frameHeardNow() + leadFrames);
    const frames = Math.min(size, end - queue.head);
    const targets = window.map((channel) => channel.subarray(size - frames));
    queue.audio.peek(targets, frames, end - frames - queue.head);
  }

  /** Drops the frames that have been heard, except for the few that the meters need. */
  advance(): void {
    const delay = this.connection.attempt((device) => device.delay());
    if (!this.stream || delay === undefined) return;
    const { queue, buffer } = this.stream;
    const frames = Math.max(0, this.sentFrame - delay - this.heardFrame);
    this.heardFrame += frames;
    this.heardTotal += frames;
    const keptFrames = Math.round(METER_SECONDS * buffer.format.sampleRate);
    queue.drop(Math.max(0, this.heardFrame - keptFrames - queue.head));
  }

  /** Starts a stream. The previous stream must have been heard or flushed. */
  open(format: Format): Promise<void> {
    const isSame = sameFormat(format, this.format);
    this.stream = {
      queue: new MarkedQueue(format),
      buffer: new BlockBuffer(format, DEVICE_BLOCK_FRAMES),
    };
    this.sentFrame = 0;
    this.heardFrame = 0;
    this.volumeFrame = 0;
    this.splice = undefined;
    this.volume.settle();
    return this.connection.follow(format, isSame);
  }

  playSamples(block: Block): number {
    const joined = this.splice ? this.splice.join(block) : block;
    if (joined) this.stream?.queue.push(joined);
    if (this.splice?.isDone) this.splice = undefined;
    return block.frames;
  }

  /** Glides to `gain`. What the device can give back is written again at the new volume. */
  setVolume(gain: number): void {
    this.sizing.setIdleDepth(0);
    const heardFrame = this.frameHeardNow();
    // The ramp cannot be returned to an earlier point, so the previous one must have been heard.
    const rewinds = this.canRewind && heardFrame >= this.volumeFrame;
    if (rewinds) this.rewindDevice(heardFrame);
    this.volume.set(gain);
    this.clipLamp.restart();
    if (!this.stream) return;
    this.volumeFrame = this.sentFrame + RAMP_SECONDS * this.stream.buffer.format.sampleRate;
    if (!rewinds) return;
    this.poll();
    this.context.wake();
  }

  /** The first frame that a short buffer might not yet hold, if more than such a buffer is queued. */
  rewindPoint(): { frame: number; marker: number } | undefined {
    if (!this.stream || this.splice) return undefined;
    const { queue, buffer } = this.stream;
    const framesIn = (seconds: number): number => Math.round(seconds * buffer.format.sampleRate);
    const heardFrame = this.frameHeardNow();
    if (queue.tail - heardFrame <= framesIn(this.sizing.shortSeconds)) return undefined;
    const frame = Math.max(
      heardFrame + framesIn(this.sizing.lowSeconds),
      Math.ceil(this.volumeFrame),
    );
    return frame < queue.tail ? { frame, marker: queue.markers.markerAt(frame) } : undefined;
  }

  /**
   * Replaces the audio from `frame` on, or from as soon after it as the device allows, with the
   * blocks that arrive next. Those begin `leadFrames` before `frame`. `prepare` runs while the
   * device still has all its audio, so it may take long; it must not deliver more than the lead.
   */
  replaceFrom(frame: number, leadFrames: number, prepare: () => void): void {
    const splice = new Splice(leadFrames);
    this.splice = splice;
    prepare();
    if (!this.stream || this.splice !== splice) return;
    const { queue, buffer } = this.stream;
    this.rewindDevice(frame);
    const join = Math.max(frame, this.sentFrame);
    const frames = Math.min(
      queue.tail - join,
      Math.round(SPLICE_SECONDS * buffer.format.sampleRate),
    );
    const old = queue.audio.channels.map(() => new Float32Array(frames));
    queue.audio.peek(old, frames, join - queue.head);
    splice.fadeFrom(old, join - frame);
    queue.truncate(join - queue.head);
    this.context.wake();
  }

  /** Asks the device how much room it has, then calls `send`. */
  poll(): number {
    if (this.isPaused) return 0;
    // The poll comes first, since the clock of a device that has been lost runs on.
    this.connection.attempt((device) => device.poll());
    this.advance();
    return this.send();
  }

  /** Writes the waiting frames to the device, and returns how many more it has room for. */
  send(): number {
    const { stream } = this;
    if (!stream || this.isPaused) return 0;
    const { queue, buffer } = stream;
    const missingFrames = Math.ceil(this.prerollSeconds * buffer.format.sampleRate) - queue.tail;
    if (missingFrames > 0 && this.device) return missingFrames;
    this.prerollSeconds = 0;
    this.connection.attempt((device) => {
      while (device.room > 0 && this.sentFrame < queue.tail) {
        const frames = Math.min(device.room, queue.tail - this.sentFrame, buffer.maxFrames);
        const block = queue.peek(buffer, frames, this.sentFrame - queue.head);
        this.volume.apply(block.samples, 0, frames, buffer.format.sampleRate);
        if (device.isPaced) this.clipLamp.watch(block);
        this.sentFrame += frames;
        device.write(block);
      }
    });
    return this.device?.room ?? 0;
  }

  /** Fills a deep buffer, then runs work that blocks the thread, such as loading a plugin. */
  async withDeepBuffer<T>(work: () => Promise<T>): Promise<T> {
    const { device, format } = this;
    if (!device?.isPaced || !format || this.isPaused) return work();
    const queuedSeconds = (): number => (this.sentFrame - this.heardFrame) / format.sampleRate;
    return runWithFilledBuffer(
      { sizing: this.sizing, queuedSeconds, wake: this.context.wake },
      work,
    );
  }

  /**
   * Call at the start of a stream whose plugins are new: their code is slow until V8 has optimised
   * it. The sound starts only with a full buffer, and the buffer stays deep for a while.
   */
  prepareForWarmUp(): void {
    if (!this.device?.isPaced) return;
    this.sizing.deepenForWarmUp();
    this.prerollSeconds = Math.min(DEEP_SECONDS, this.sizing.shortSeconds);
  }

  /** Call when the device has no more room. */
  noteFilled(): void {
    if (this.device?.isPaced && !this.isPaused) this.sizing.noteFilled();
  }

  /** Writes out the end of the stream. Returns true once all of it has been heard. */
  playOut(): boolean {
    this.prerollSeconds = 0;
    this.sizing.noteInterrupted();
    this.poll();
    if (this.sentFrame < (this.stream?.queue.tail ?? 0)) return false;
    this.connection.attempt((device) => device.finishStream());
    return this.connection.attempt((device) => device.isSilent) ?? !this.failure;
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.sizing.noteInterrupted();
    this.connection.attempt((device) => device.setPaused(isPaused));
  }

  flush(): void {
    this.stream?.queue.clear();
    this.sentFrame = 0;
    this.heardFrame = 0;
    this.volumeFrame = 0;
    this.splice = undefined;
    this.sizing.noteInterrupted();
    this.connection.attempt((device) => device.flush());
  }

  /** Closes the device. With `drains`, the output finishes first, and its failure rejects. */
  close(drains: boolean): Promise<void> {
    this.stream = undefined;
    this.prerollSeconds = 0;
    return this.connection.close(drains);
  }

  private resumeOnNewDevice(): void {
    this.sentFrame = this.heardFrame;
    this.sizing.noteOpened();
    if (this.isPaused) this.connection.attempt((device) => device.setPaused(true));
  }

  private rewindDevice(toFrame: number): void {
    this.sentFrame -=
      this.connection.attempt((device) => device.rewind(this.sentFrame - toFrame)) ?? 0;
  }

  private frameHeardNow(): number {
    try {
      const delay = this.device?.delay() ?? Number.POSITIVE_INFINITY;
      return Math.max(this.heardFrame, this.sentFrame - delay);
    } catch {
      // A read changes nothing. The next `advance` asks the device again, and handles its failure.
      return this.heardFrame;
    }
  }

  private noteDeviceLost(): void {
    // A dead device may claim to have nothing queued. That must not count as all being heard.
    const lastFrame = this.frameHeardNow();
    // An idle device is polled seldom, so it may have been gone since the last poll.
    if (lastFrame < this.sentFrame && !this.sizing.isIdle) this.heardFrame = lastFrame;
  }
}
