import { FormatConverter } from '../dsp/format-converter.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import { withoutPassword } from '../net/address.js';
import { JoinedSegments } from '../net/hls/joined-segments.js';
import { MediaList } from '../net/hls/media-list.js';
import { type LoadedSegment, SegmentReader } from '../net/hls/segment-reader.js';
import type { Reply } from '../net/reply.js';
import { StallTimeout } from '../net/stall-timeout.js';
import { Titles } from '../net/titles.js';
import type { Format } from '../plugin/index.js';
import { causeOf } from '../system/errors.js';
import { titleInId3 } from '../tags/timed-id3.js';
import type { OpenTrack } from './open-track.js';
import type { StreamContext } from './stream-track.js';

const CHUNK_FRAMES = 8192;
/** The stream is given up when this many decoders in a row fail without giving any audio. */
const MAX_FAILED_DECODERS = 3;

/** Segments of one encoding, with their decoder. */
interface Part {
  readonly source: JoinedSegments;
  readonly track: OpenTrack;
  /** Set if this part's format differs from that of the first. */
  conversion?: { converter: FormatConverter; chunk: Float32Array[] };
}

/** An HLS stream, live or on demand. */
export class HlsTrack implements OpenTrack {
  format!: Format;
  readonly isLive: boolean;
  readonly duration?: number;
  readonly #context: StreamContext;
  readonly #reader: SegmentReader;
  readonly #titles = new Titles();
  /** Measures the time spent waiting for audio, which a pause does not add to. */
  readonly #waiting = new StallTimeout();
  readonly #startSeconds: number;
  #part?: Part;
  #converted!: FrameQueue;
  #frames = 0;
  /** The frames between the start of the first segment and the target of the seek. */
  #skipFrames = 0;
  #failedDecoders = 0;
  #damage?: unknown;
  #hasEnded = false;
  #starting?: Promise<unknown>;

  static async open(
    reply: Reply,
    startSeconds: number,
    context: StreamContext,
  ): Promise<OpenTrack> {
    const list = await MediaList.open(reply, context.address, context.stallTimeout);
    const stream = new HlsTrack(list, startSeconds, context);
    const reader = stream.#reader;
    const first = await reader.next();
    if (!first) throw reader.firstLoss ?? new Error('its HLS playlist has no segments');
    const skipSeconds = stream.isLive ? 0 : Math.max(0, startSeconds - reader.startSeconds);
    stream.#part = await stream.#startPart(first, 0);
    stream.format = stream.#part.track.format;
    stream.#converted = new FrameQueue(stream.format.channels, 0);
    stream.#skipFrames = Math.round(skipSeconds * stream.format.sampleRate);
    stream.#waiting.setWanted(false);
    return stream;
  }

  private constructor(list: MediaList, startSeconds: number, context: StreamContext) {
    const waitedMs = (): number => this.#waiting.waitedMs;
    this.#context = context;
    this.#reader = new SegmentReader(list, startSeconds, { ...context, waitedMs });
    this.isLive = this.#reader.isLive;
    this.#startSeconds = startSeconds;
    this.duration = this.#reader.duration;
  }

  get decoder(): string {
    return this.#part?.track.decoder ?? '';
  }

  get codec(): string | undefined {
    return this.#part?.track.codec;
  }

  get bits(): number | undefined {
    return this.#part?.track.bits;
  }

  titleAt(seconds: number): string | undefined {
    return this.#titles.at(
      this.isLive ? seconds : Math.max(seconds, this.#startSeconds) - this.#reader.startSeconds,
    );
  }

  async read(into: Float32Array[]): Promise<number> {
    this.#waiting.setWanted(true);
    try {
      for (;;) {
        const left = this.#skipFrames - this.#frames;
        const frames = await this.#read(left > 0 ? into.map((one) => one.subarray(0, left)) : into);
        this.#frames += frames;
        if (left <= 0 || frames === 0) return frames;
      }
    } catch (error) {
      if (this.#context.stallTimeout.signal.aborted) return 0;
      throw error;
    } finally {
      this.#waiting.setWanted(false);
    }
  }

  async close(): Promise<void> {
    this.#context.stallTimeout.end();
    await this.#starting?.catch(() => {});
    await this.#part?.track.close();
  }

  async #startPart(first: LoadedSegment, originSeconds: number): Promise<Part> {
    const { address, decode, stallTimeout } = this.#context;
    const onTag = (bytes: Buffer, seconds: number): void => {
      const title = titleInId3(bytes);
      if (title !== undefined) this.#titles.add(title, originSeconds + seconds);
    };
    const name = withoutPassword(address.href);
    const source = await JoinedSegments.open(name, first, this.#reader, onTag);
    return { source, track: await decode(source, 0, stallTimeout.signal) };
  }

  async #read(into: Float32Array[]): Promise<number> {
    const converted = this.#converted;
    while (converted.length === 0) {
      if (this.#hasEnded || !this.#part) return this.#end();
      const { source, track, conversion } = this.#part;
      const frames = await track.read(conversion?.chunk ?? into).catch((error) => {
        if (++this.#failedDecoders >= MAX_FAILED_DECODERS) throw error;
        this.#damage ??= error;
        return 0;
      });
      if (frames > 0) {
        this.#failedDecoders = 0;
        if (!conversion) return frames;
        conversion.converter.process(conversion.chunk, frames, converted);
        continue;
      }
      conversion?.converter.drain(converted);
      await track.close();
      this.#starting = this.#continueAfter(source);
      await this.#starting;
    }
    const frames = Math.min(converted.length, into[0].length);
    converted.shift(into, frames);
    return frames;
  }

  async #continueAfter(source: JoinedSegments): Promise<void> {
    const origin = (this.#frames + this.#converted.length) / this.format.sampleRate;
    this.#titles.endAt(origin);
    for (let next = await source.takeFollowing(); next; next = await this.#reader.next()) {
      this.#context.stallTimeout.signal.throwIfAborted();
      try {
        this.#part = await this.#startPart(next, origin);
      } catch (error) {
        if (++this.#failedDecoders >= MAX_FAILED_DECODERS) throw error;
        this.#damage ??= error;
        continue;
      }
      const { format } = this.#part.track;
      const { sampleRate, channels } = format;
      if (sampleRate === this.format.sampleRate && channels === this.format.channels) return;
      const chunk = Array.from({ length: channels }, () => new Float32Array(CHUNK_FRAMES));
      this.#part.conversion = { converter: new FormatConverter(format, this.format), chunk };
      return;
    }
    this.#hasEnded = true;
  }

  /** Like a damaged file, a stream on demand plays all that it can and then reports what it lost. */
  #end(): 0 {
    const fault = this.#reader.firstLoss ?? this.#damage;
    if (fault && !this.isLive) throw new Error(`a part of it is missing (${causeOf(fault)})`);
    return 0;
  }
}
