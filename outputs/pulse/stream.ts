import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, Format, OutputContext, OutputHost, OutputInstance } from 'chainplay/plugin';
import { Clock } from './clock.js';
import { Connection } from './connection.js';
import { acceptedFormat, bufferAttributes, channelMap, sampleSpec } from './layout.js';
import { decodeBuffer, decodeTiming, type Pointer, pa } from './library.js';
import { findSink } from './sinks.js';
import { MAX_QUANTUM_SECONDS, TailPadding } from './tail-padding.js';
import { LOST, STREAM_READY, TimingPoller } from './timing-poller.js';

type Context = Pick<OutputContext, 'format' | 'bufferSeconds' | 'host'>;

/** This flag makes the device's buffer as short as one request, so a pause takes effect quickly. */
const EARLY_REQUESTS = 0x4000;
/** This flag ends the stream when its device goes, where the server would move it to another. */
const DONT_MOVE = 0x200;
const SEEK_RELATIVE = 0;
const PERIODS_PER_BUFFER = 6;
const MAX_PERIOD_SECONDS = 0.0125;
/**
 * A larger buffer is kept by writing past the server's target length, and leaving that as it is.
 * A target that shrinks while audio is taken back upsets the server's count of what it asked for.
 */
const MAX_TARGET_SECONDS = 0.5;
/** The server queues at most 4 MiB. */
const MAX_QUEUE_BYTES = 3_900_000;
/** One write fits in one of libpulse's memory blocks. */
const WRITE_BYTES = 60_000;

/** One playback stream on a connection of its own. Frames are counted from the latest flush. */
export class PulseStream implements OutputInstance {
  readonly format: Format;
  /** The sink that is playing. Unless one was named, the server moves the stream to each new default. */
  device: string | undefined;
  readonly #connection: Connection;
  readonly #host: OutputHost;
  readonly #stream: Pointer;
  readonly #poller: TimingPoller;
  readonly #frameBytes: number;
  readonly #periodFrames: number;
  /** Small blocks are gathered here. Sent alone, the first would start the stream and underrun. */
  readonly #staging: Float32Array;
  #staged = 0;
  #written = 0;
  #bufferFrames = 0;
  /** The size of the buffer if it is larger than the server's target, and otherwise 0. */
  #deepFrames = 0;
  /** The frames taken back since the last write, which the next write seeks back over. */
  #rewound = 0;
  /** The value that `#written` may reach without waiting for the server to ask. */
  #firstFill = 0;
  #clock: Clock;
  /** Only PipeWire needs it. */
  #padding?: TailPadding;
  /** The frames that the server had passed to the device at its latest answer. */
  #lastRead = 0;
  #device = '';
  #paused = false;
  #closed = false;
  /** Why the stream was lost. The connection cannot tell that once it has been closed. */
  #loss?: Error;
  #underflowIndex = -1;

  private constructor(connection: Connection, { format, bufferSeconds, host }: Context) {
    this.#connection = connection;
    this.#host = host;
    this.format = acceptedFormat(format);
    const { sampleRate, channels } = this.format;
    const periodSeconds = Math.min(bufferSeconds / PERIODS_PER_BUFFER, MAX_PERIOD_SECONDS);
    this.#periodFrames = Math.ceil(periodSeconds * sampleRate);
    this.#frameBytes = 4 * channels;
    this.#staging = new Float32Array(
      Math.max(3 * this.#periodFrames, Math.floor(WRITE_BYTES / this.#frameBytes)) * channels,
    );
    this.#clock = new Clock(sampleRate);
    const [spec, map] = [sampleSpec(this.format), channelMap(this.format)];
    this.#stream = pa.streamNew(connection.context, 'Music', spec, map);
    this.#poller = new TimingPoller(connection, this.#stream, host, {
      isDeep: () => this.#deepFrames > 0,
      lossError: () => this.#lose(),
      readTiming: () => this.#readTiming(),
      afterPoll: (isSettling) => this.#followDevice(isSettling),
    });
  }

  static async open(context: Context, device: string): Promise<PulseStream> {
    const output = new PulseStream(await Connection.open(), context);
    try {
      await output.#connect(device, context.bufferSeconds);
      return output;
    } catch (error) {
      output.uninit();
      throw error;
    }
  }

  room(): number {
    this.#poller.pollIfDue();
    if (this.#closed) throw this.#loss ?? new Error(LOST);
    const bytes = pa.streamWritable(this.#stream);
    if (bytes < 0) throw this.#lose();
    // After a flush the server is late to ask for more, and a small first write would underrun.
    const frames = Math.max(Math.floor(bytes / this.#frameBytes), this.#firstFill - this.#written);
    const deepRoom = this.#deepFrames && this.#deepFrames - this.#unread;
    // The server counts the padding as audio, and so asks for too little.
    const paddedRoom = this.#padding?.frames ? this.#bufferFrames - this.#unread : 0;
    const room = Math.max(0, Math.max(frames, deepRoom, paddedRoom) - this.#staged);
    this.#padding?.noteOffered(room, this.#clock.isRunning);
    return room;
  }

  delay(): number {
    const frames = this.#staged + this.#written - this.#clock.heard(this.#written);
    // PipeWire takes a quantum at a time, so the clock can reach the end before the server does.
    return frames === 0 && this.#padding?.frames && this.#lastRead < this.#written ? 1 : frames;
  }

  playSamples({ samples, frames }: Block): number {
    const staging = this.#staging;
    const { channels } = this.format;
    const capacity = staging.length / channels;
    for (let done = 0; done < frames; ) {
      const end = Math.min(frames, done + capacity - this.#staged);
      for (let c = 0; c < channels; c++) {
        const from = samples[c];
        let at = this.#staged * channels + c;
        for (let i = done; i < end; i++, at += channels) staging[at] = from[i];
      }
      this.#staged += end - done;
      done = end;
      if (this.#staged === capacity) this.#send();
    }
    queueMicrotask(this.#send);
    this.#padding?.noteFilled(frames);
    return frames;
  }

  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
  }

  flush(): void {
    this.#staged = 0;
    this.#written = 0;
    this.#lastRead = 0;
    this.#padding?.take();
    this.#rewound = 0;
    this.#firstFill = this.#bufferFrames;
    this.#clock = new Clock(this.format.sampleRate);
    this.#command(pa.streamFlush(this.#stream, null, null));
    this.#resynchronize();
  }

  rewind(frames: number): number {
    this.#send();
    const taken = Math.max(0, Math.min(frames, this.#unread - this.#reserveFrames()));
    if (taken === 0) return 0;
    this.#written -= taken;
    this.#rewound += taken + (this.#padding?.take() ?? 0);
    // The server learns of the rewind from the next write, so there must be room for one, even
    // where a long quantum leaves more than a buffer queued.
    const room = Math.max(this.#bufferFrames - this.#unread, 2 * this.#periodFrames);
    this.#firstFill = this.#written + room;
    return taken;
  }

  resize(bufferSeconds: number): void {
    const frames = Math.ceil(bufferSeconds * this.format.sampleRate);
    const isDeep = bufferSeconds > MAX_TARGET_SECONDS && frames > this.#bufferFrames;
    this.#deepFrames = isDeep
      ? Math.min(frames, Math.floor(MAX_QUEUE_BYTES / this.#frameBytes))
      : 0;
    if (isDeep || frames === this.#bufferFrames) return;
    this.#command(pa.streamSetBuffer(this.#stream, this.#attributes(bufferSeconds), null, null));
  }

  async drain(): Promise<void> {
    this.#send();
    if (this.#paused) this.resume();
    const queuedMs = (): number => (1000 * this.delay()) / this.format.sampleRate;
    await this.#connection.complete(pa.streamDrain(this.#stream, null, null), LOST, queuedMs());
    await sleep(queuedMs());
  }

  uninit(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#staged = 0;
    this.#poller.stop();
    if (this.#stream) pa.streamUnref(this.#stream);
    this.#connection.close();
  }

  async #connect(device: string, bufferSeconds: number): Promise<void> {
    const [connection, stream] = [this.#connection, this.#stream];
    const problem = `the sound server cannot play on ${device ? `"${device}"` : 'any device'}`;
    const buffer = this.#attributes(bufferSeconds);
    const sink = await findSink(connection, device);
    if (sink?.driver === 'PipeWire') this.#padding = new TailPadding(this.format, this.#pad);
    this.#device = device;
    const flags = EARLY_REQUESTS | (device ? DONT_MOVE : 0);
    if (!stream || pa.streamConnect(stream, device || null, buffer, flags, null, null)) {
      throw connection.error(problem);
    }
    await connection.until(() => pa.streamState(stream) >= STREAM_READY, problem);
    if (pa.streamState(stream) !== STREAM_READY) throw connection.error(problem);
    this.device = pa.streamDevice(stream) || sink?.name;
    this.#poller.start();
  }

  /** The frames written that the server has not yet passed to the device. */
  get #unread(): number {
    return Math.max(0, this.#written - this.#clock.read(this.#written, this.#paused));
  }

  /** The frames that the server may take before a write reaches it. */
  #reserveFrames(): number {
    const attributes = pa.streamBuffer(this.#stream);
    if (!attributes) return Number.POSITIVE_INFINITY;
    const { target, request } = decodeBuffer(attributes);
    // A server whose device has a long period raises the request, or the target, to suit it.
    const isRaised = target > this.#bufferFrames * this.#frameBytes;
    const step = Math.max(request, this.#clock.stepFrames * this.#frameBytes);
    const bytes = Math.min(target - request, isRaised ? Number.POSITIVE_INFINITY : step + request);
    return Math.ceil(bytes / this.#frameBytes);
  }

  #attributes(bufferSeconds: number): Uint32Array {
    const frames = Math.ceil(bufferSeconds * this.format.sampleRate);
    const target = Math.max(frames, this.#leastTargetFrames());
    this.#bufferFrames = frames;
    return bufferAttributes(this.format, target, this.#periodFrames);
  }

  /**
   * PipeWire raises the target to hold its quantum only when the quantum changes. A target that is
   * set below the quantum later would starve the stream.
   */
  #leastTargetFrames(): number {
    const attributes = this.#padding && pa.streamBuffer(this.#stream);
    if (!attributes) return 0;
    const target = decodeBuffer(attributes).target / this.#frameBytes;
    const spare = 2 * this.#periodFrames;
    const step = this.#clock.stepFrames;
    const longest = MAX_QUANTUM_SECONDS * this.format.sampleRate;
    // The present target holds the quantum, and so does any step that the server was seen to take.
    return Math.min(target, Math.ceil(Math.min(step, longest)) + spare);
  }

  #setPaused(paused: boolean): void {
    this.#send();
    this.#paused = paused;
    this.#command(pa.streamCork(this.#stream, Number(paused), null, null));
    this.#resynchronize();
  }

  #command(operation: Pointer | null): void {
    if (operation) pa.operationUnref(operation);
    this.#connection.iterate();
  }

  /** Writes the staged frames. A failure shows in the stream's state at the next poll. */
  readonly #send = (): void => {
    if (this.#staged === 0) return;
    const hasUnderrun = this.#clock.heard(this.#written) === this.#written;
    if (hasUnderrun) this.#clock.hold(this.#written);
    this.#endPadding();
    const [bytes, offset] = [this.#staged * this.#frameBytes, -this.#rewound * this.#frameBytes];
    pa.streamWrite(this.#stream, this.#staging, bytes, null, offset, SEEK_RELATIVE);
    this.#rewound = 0;
    this.#written += this.#staged;
    this.#staged = 0;
    this.#connection.iterate();
    if (hasUnderrun) this.#resynchronize();
    this.#poller.noteWritten(bytes);
  };

  readonly #pad = (silence: Float32Array): boolean => {
    if (this.#closed || this.#written === 0) return false;
    const offset = -this.#rewound * this.#frameBytes;
    pa.streamWrite(this.#stream, silence, silence.byteLength, null, offset, SEEK_RELATIVE);
    this.#rewound = 0;
    this.#connection.iterate();
    return true;
  };

  /** More audio replaces the padding, or follows it if the server may have reached it by now. */
  #endPadding(): void {
    const frames = this.#padding?.take();
    if (!frames) return;
    if (this.#unread > (this.#paused ? 0 : this.#reserveFrames())) this.#rewound += frames;
    else this.#written += frames;
  }

  /** Discards the timing when the stream starts or stops, and asks the server for it again. */
  #resynchronize(): void {
    this.#clock.hold(this.#written);
    this.#poller.restart();
  }

  #followDevice(isSettling: boolean): void {
    if (this.#closed) return;
    const before = this.device;
    this.device = pa.streamDevice(this.#stream) || before;
    if (isSettling || this.device !== before) this.#host.wake();
  }

  /** Sets the clock from the server's answer. Returns true if there was a new underrun. */
  #readTiming(): boolean {
    const pointer = pa.streamTiming(this.#stream);
    const info = pointer && decodeTiming(pointer);
    if (!info || info.readIndexCorrupt || info.writeIndexCorrupt) return false;
    const end = this.#written + this.#rewound + (this.#padding?.frames ?? 0);
    const frameAt = (index: number): number => end - (info.writeIndex - index) / this.#frameBytes;
    this.#lastRead = Math.floor(frameAt(info.readIndex));
    this.#clock.update({
      atMs: performance.now() - Number(pa.timevalAge(pointer)) / 1000,
      read: this.#lastRead,
      latencyMs: Number(info.sinkMicroseconds) / 1000,
      playing: info.playing !== 0 && !this.#paused,
    });
    const previous = this.#underflowIndex;
    this.#underflowIndex = pa.streamUnderflowIndex(this.#stream);
    // A flush empties the stream too, at frame 0.
    return this.#underflowIndex !== previous && frameAt(this.#underflowIndex) > 0;
  }

  #lose(): Error {
    const isUnplugged = this.#device && this.#connection.isReady;
    this.#loss = isUnplugged
      ? new Error(`lost the sound device "${this.#device}"`)
      : this.#connection.error(LOST);
    return this.#loss;
  }
}
