import { FormatConverter } from '../dsp/format-converter.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import { Broadcast } from '../net/broadcast.js';
import { ASK_FOR_TITLES } from '../net/first-reply.js';
import { type FileContext, HttpFile } from '../net/http-file.js';
import type { Reply } from '../net/reply.js';
import { get } from '../net/request.js';
import { sniff } from '../net/sniff.js';
import { inSeconds } from '../net/stall-timeout.js';
import { Titles } from '../net/titles.js';
import type { Format } from '../plugin/index.js';
import { causeOf } from '../system/errors.js';
import type { OpenSource } from '../system/file-source.js';
import type { OpenTrack } from './open-track.js';

const CHUNK_FRAMES = 8192;

export interface StreamContext extends FileContext {
  inform(text: string): void;
  /** Starts a decoder for `source`, and takes ownership of the source. */
  decode(source: OpenSource, startSeconds: number, signal: AbortSignal): Promise<OpenTrack>;
}

/** A connection to the server, with its decoder. A broadcast gets a new one on reconnecting. */
interface Connection {
  readonly source: HttpFile | Broadcast;
  readonly track: OpenTrack;
  readonly sinceMs: number;
  /** Set if this connection's format differs from that of the first. */
  conversion?: { converter: FormatConverter; chunk: Float32Array[] };
}

/** Audio from a server: either a file, or a broadcast that reconnects when it is cut off. */
export class StreamTrack implements OpenTrack {
  format!: Format;
  isLive = false;
  readonly #context: StreamContext;
  readonly #titles = new Titles();
  #connection!: Connection;
  #converted!: FrameQueue;
  /** Whether the server gave a length. Such a stream ends there, even if it has ICY titles. */
  #isRecording = false;
  #decodersTitle = '';
  #frames = 0;
  #attempt = 0;
  /** When the audio stopped. It is set only while reconnecting. */
  #lostMs?: number;
  #reading?: Promise<unknown>;

  static async open(
    reply: Reply,
    startSeconds: number,
    context: StreamContext,
  ): Promise<OpenTrack> {
    const stream = new StreamTrack(context);
    stream.isLive = reply.isBroadcast;
    stream.#isRecording = reply.size !== undefined;
    stream.#connection = await stream.#connect(reply, stream.isLive ? 0 : startSeconds);
    stream.format = stream.#connection.track.format;
    stream.#converted = new FrameQueue(stream.format.channels, 0);
    context.stallTimeout.setWanted(false);
    return stream;
  }

  private constructor(context: StreamContext) {
    this.#context = context;
  }

  get decoder(): string {
    return this.#connection.track.decoder;
  }

  get duration(): number | undefined {
    return this.isLive ? undefined : this.#connection.track.duration;
  }

  get codec(): string | undefined {
    return this.#connection.track.codec;
  }

  get bits(): number | undefined {
    return this.#connection.track.bits;
  }

  titleAt(seconds: number): string | undefined {
    return this.#titles.at(seconds);
  }

  async read(into: Float32Array[]): Promise<number> {
    const { stallTimeout } = this.#context;
    stallTimeout.setWanted(true);
    try {
      const reading = this.#read(into);
      this.#reading = reading;
      const frames = await reading;
      this.#frames += frames;
      return frames;
    } catch (error) {
      if (stallTimeout.signal.aborted) return 0;
      throw error;
    } finally {
      stallTimeout.setWanted(false);
    }
  }

  async close(): Promise<void> {
    this.#context.stallTimeout.end();
    await this.#connection.track.close();
    // A reconnection that is under way closes the decoder that it started.
    if (this.#lostMs !== undefined) await this.#reading?.catch(() => {});
  }

  /** The length of all the audio decoded so far. */
  get #seconds(): number {
    return this.#frames && (this.#frames + this.#converted.length) / this.format.sampleRate;
  }

  async #connect(reply: Reply, startSeconds: number): Promise<Connection> {
    const { decode, stallTimeout } = this.#context;
    const origin = this.#seconds;
    const onTitle = (title: string, seconds?: number): void =>
      this.#titles.add(title, seconds === undefined ? this.#seconds : origin + seconds);
    const source = this.isLive
      ? await Broadcast.open(reply, onTitle)
      : await HttpFile.open(reply, this.#context);
    if (source instanceof Broadcast) this.#titles.station = source.station;
    const track = await decode(source, startSeconds, stallTimeout.signal);
    return { source, track, sinceMs: performance.now() };
  }

  async #read(into: Float32Array[]): Promise<number> {
    const converted = this.#converted;
    while (converted.length === 0) {
      const { source, track, conversion } = this.#connection;
      let fault: unknown;
      const frames = await track.read(conversion?.chunk ?? into).catch((error) => {
        fault = error;
        return 0;
      });
      if (frames > 0) {
        this.#onAudio();
        if (!conversion) return frames;
        conversion.converter.process(conversion.chunk, frames, converted);
        continue;
      }
      if (source instanceof Broadcast) fault = source.fault ?? fault;
      else this.isLive = source.hasMovedOn;
      if (!this.isLive || this.#isRecording) {
        if (fault) throw fault;
        return 0;
      }
      conversion?.converter.drain(converted);
      const isExplained = fault && source instanceof Broadcast;
      await this.#reconnect(isExplained ? fault : new Error('the stream broke off'));
    }
    const frames = Math.min(converted.length, into[0].length);
    converted.shift(into, frames);
    return frames;
  }

  #onAudio(): void {
    const title = this.#connection.track.currentTitle ?? '';
    if (title !== this.#decodersTitle && !this.#isRecording) this.#titles.add(title, this.#seconds);
    this.#decodersTitle = title;
    if (this.#lostMs !== undefined) this.#context.inform('reconnected');
    this.#lostMs = undefined;
  }

  async #reconnect(cause: unknown): Promise<void> {
    const { stallTimeout, warn } = this.#context;
    const { radioGiveUpMs, stallMs } = stallTimeout.timeouts;
    stallTimeout.signal.throwIfAborted();
    if (this.#lostMs === undefined) warn(`${causeOf(cause)}; reconnecting`);
    this.#lostMs ??= stallTimeout.waitedMs;
    // The back-off restarts only after a connection that lasted, to spare a failing server.
    if (performance.now() - this.#connection.sinceMs > stallMs) this.#attempt = 0;
    await this.#connection.track.close();
    for (let fault = cause; ; ) {
      if (stallTimeout.waitedMs - this.#lostMs >= radioGiveUpMs) {
        throw new Error(`${causeOf(fault)}; gave up after ${inSeconds(radioGiveUpMs)}`);
      }
      await stallTimeout.backOff(this.#attempt++);
      this.#titles.endAt(this.#seconds);
      try {
        return await this.#connectAgain();
      } catch (error) {
        fault = error;
      }
    }
  }

  async #connectAgain(): Promise<void> {
    const { address, stallTimeout } = this.#context;
    const reply = await get(address, ASK_FOR_TITLES, stallTimeout);
    let connection: Connection | undefined;
    try {
      if ((await sniff(reply)) !== 'audio')
        throw new Error('the server sent a playlist in its place');
      connection = await this.#connect(reply, 0);
      const { sampleRate, channels } = connection.track.format;
      if (sampleRate !== this.format.sampleRate || channels !== this.format.channels) {
        const chunk = Array.from({ length: channels }, () => new Float32Array(CHUNK_FRAMES));
        connection.conversion = {
          converter: new FormatConverter(connection.track.format, this.format),
          chunk,
        };
      }
      stallTimeout.signal.throwIfAborted();
      this.#connection = connection;
    } catch (error) {
      reply.close();
      await connection?.track.close();
      throw error;
    }
  }
}
