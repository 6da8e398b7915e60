import { HEAD_BYTES, type OpenSource } from '../system/file-source.js';
import { withoutPassword } from './address.js';
import { findFrames, RUN_BYTES } from './frames.js';
import { decodeLabel, IcySplitter } from './icy.js';
import type { Reply } from './reply.js';
import { StreamClock } from './stream-clock.js';

/**
 * The signatures of streams that start with a header, which must not be skipped to find a frame.
 */
const CONTAINER = /^(ID3|OggS|fLaC|RIFF|FORM|FLV|NSV|.E\xdf\xa3|....ftyp)/s;

/** Receives a title and, if known, the time in this connection's audio at which it starts. */
type TitleListener = (title: string, seconds: number | undefined) => void;

/**
 * The audio of one connection to a radio station. When the connection fails, the audio ends
 * normally, so that the decoder outputs all that arrived. `fault` then holds the error.
 */
export class Broadcast implements OpenSource {
  readonly name: string;
  readonly seekable = false;
  readonly station?: string;
  head: Uint8Array = new Uint8Array(0);
  fault?: unknown;
  readonly #reply: Reply;
  readonly #splitter: IcySplitter;
  #parts: Buffer[] = [];
  #audio = Buffer.alloc(0);
  /** The position of the first byte of `#audio`. */
  #at = 0;

  static async open(reply: Reply, onTitle: TitleListener): Promise<Broadcast> {
    const broadcast = new Broadcast(reply, onTitle);
    await reply.peek(HEAD_BYTES);
    await broadcast.#bufferHead();
    broadcast.#dropPartialFrame();
    await broadcast.#bufferHead();
    if (broadcast.#audio.length === 0) throw broadcast.fault ?? new Error('it sent no audio');
    broadcast.head = broadcast.#audio.subarray(0, HEAD_BYTES);
    return broadcast;
  }

  private constructor(reply: Reply, onTitle: TitleListener) {
    const { headers, url } = reply;
    const interval = Number.parseInt(String(headers['icy-metaint']), 10);
    const clock = interval > 0 ? new StreamClock() : undefined;
    const onAudio = (bytes: Buffer): void => {
      this.#parts.push(bytes);
      clock?.add(bytes);
    };
    this.name = withoutPassword(url.href);
    this.station = decodeLabel(String(headers['icy-name'] ?? headers['ice-name'] ?? ''));
    this.#reply = reply;
    this.#splitter = new IcySplitter(clock ? interval : Infinity, onAudio, (title) =>
      onTitle(title, clock?.seconds),
    );
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    if (position < this.head.length) return Buffer.from(this.head).copy(into, 0, position);
    if (position < this.#at) throw new Error('a broadcast cannot be read twice');
    for (;;) {
      const passed = Math.min(position - this.#at, this.#audio.length);
      this.#audio = this.#audio.subarray(passed);
      this.#at += passed;
      if (this.#audio.length > 0) return this.#audio.copy(into);
      if (!(await this.#receive())) return 0;
    }
  }

  async close(): Promise<void> {
    this.#reply.close();
  }

  async #bufferHead(): Promise<void> {
    while (this.#audio.length < HEAD_BYTES) if (!(await this.#receive())) return;
  }

  /** Given a partial first frame, ffmpeg would wait for 200 frames before it trusted the format. */
  #dropPartialFrame(): void {
    if (CONTAINER.test(this.#audio.toString('latin1', 0, 8))) return;
    const start = findFrames(this.#audio.subarray(0, RUN_BYTES));
    this.#audio = this.#audio.subarray(start);
  }

  async #receive(): Promise<boolean> {
    const chunk = await this.#reply.next().catch((error) => {
      this.fault ??= error;
    });
    if (!chunk) return false;
    this.#parts = [this.#audio];
    this.#splitter.add(chunk);
    this.#audio = Buffer.concat(this.#parts);
    return true;
  }
}
