import { HEAD_BYTES, type OpenSource } from '../../system/file-source.js';
import { findFrames, frameAt, RUN_BYTES } from '../frames.js';
import { StreamClock } from '../stream-clock.js';
import type { LoadedSegment, SegmentReader } from './segment-reader.js';

/** Receives an ID3 tag and its time from the start of the joined segments. */
type TagListener = (bytes: Buffer, seconds: number) => void;

/**
 * Consecutive segments as one source, so that one decoder plays them without a gap. It ends where
 * the encoding changes. It also ends normally on a failure, so that the decoder outputs all it has.
 */
export class JoinedSegments implements OpenSource {
  readonly name: string;
  readonly seekable = false;
  head: Uint8Array = new Uint8Array(0);
  /** The segment that needs another decoder, if the source ended at one. */
  #following?: LoadedSegment;
  #hasEnded = false;
  #fault?: unknown;
  readonly #encoding: string;
  readonly #reader: SegmentReader;
  readonly #onTag: TagListener;
  /** Counts frames, since the durations in a playlist are rounded and would drift. */
  readonly #clock?: StreamClock;
  #listedSeconds = 0;
  #bytes: Buffer;
  /** The position of the first byte of `#bytes`. */
  #at = 0;
  #receiving?: Promise<void>;
  #isAbandoned = false;

  static async open(
    name: string,
    first: LoadedSegment,
    reader: SegmentReader,
    onTag: TagListener,
  ): Promise<JoinedSegments> {
    const joined = new JoinedSegments(name, first, reader, onTag);
    while (joined.#bytes.length < HEAD_BYTES && !joined.#hasEnded) await joined.#receive();
    joined.head = Buffer.from(joined.#bytes.subarray(0, HEAD_BYTES));
    return joined;
  }

  private constructor(
    name: string,
    first: LoadedSegment,
    reader: SegmentReader,
    onTag: TagListener,
  ) {
    const { audio, hasFrames } = first;
    this.name = name;
    this.#encoding = first.encoding;
    this.#reader = reader;
    this.#onTag = onTag;
    this.#clock = hasFrames ? new StreamClock() : undefined;
    this.#bytes = first.header ?? Buffer.alloc(0);
    const startsMidFrame = hasFrames && !frameAt(audio, 0);
    const start = startsMidFrame ? findFrames(audio.subarray(0, RUN_BYTES)) : 0;
    this.#append({ ...first, audio: audio.subarray(start) });
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    if (position < this.head.length) return Buffer.from(this.head).copy(into, 0, position);
    if (position < this.#at) throw new Error('an HLS stream cannot be read twice');
    for (;;) {
      const passed = Math.min(position - this.#at, this.#bytes.length);
      this.#bytes = this.#bytes.subarray(passed);
      this.#at += passed;
      if (this.#bytes.length > 0) return this.#bytes.copy(into);
      if (this.#hasEnded) return 0;
      await this.#receive();
    }
  }

  async close(): Promise<void> {}

  /**
   * Takes the segment to go on with once the decoder has stopped, even if it stopped early.
   * Resolves to undefined at the end of the stream.
   */
  async takeFollowing(): Promise<LoadedSegment | undefined> {
    this.#isAbandoned = true;
    if (!this.#hasEnded) await this.#receive();
    if (this.#fault) throw this.#fault;
    return this.#following;
  }

  #receive(): Promise<void> {
    this.#receiving ??= this.#reader
      .next()
      .catch((error): undefined => {
        this.#fault = error;
      })
      .then((segment) => {
        this.#receiving = undefined;
        // Bare frames have no timestamps, so only MP4 needs a new decoder at a discontinuity.
        const restartsClock = segment?.header && segment.isDiscontinuous;
        const continues = segment?.encoding === this.#encoding && !restartsClock;
        if (continues && !this.#isAbandoned) return this.#append(segment);
        this.#following = segment;
        this.#hasEnded = true;
      });
    return this.#receiving;
  }

  #append({ audio, tags, seconds }: LoadedSegment): void {
    const start = this.#clock?.seconds ?? this.#listedSeconds;
    // A tag whose time lies outside its segment is on another timeline than the audio.
    for (const tag of tags)
      this.#onTag(tag.bytes, start + (tag.seconds <= seconds + 1 ? tag.seconds : 0));
    this.#clock?.add(audio);
    this.#listedSeconds += seconds;
    this.#bytes = Buffer.concat([this.#bytes, audio]);
  }
}
