import { causeOf } from '../system/errors.js';
import { HEAD_BYTES, type OpenSource } from '../system/file-source.js';
import { TaskQueue } from '../system/task-queue.js';
import { withoutPassword } from './address.js';
import { PastEndError, PermanentError } from './faults.js';
import type { Reply } from './reply.js';
import { get } from './request.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

/** Skipping up to this many bytes is quicker than making a new request. */
const NEAR_BYTES = 128 * 1024;
/** This much of the start is kept, to recognise the file when a server sends it all again. */
const PREFIX_BYTES = 64 * 1024;

export interface FileContext {
  /** The URL before redirects. */
  readonly address: URL;
  readonly stallTimeout: StallTimeout;
  warn(text: string): void;
}

/**
 * A file on a server. It seeks with range requests where it can, and reconnects after a failure.
 */
export class HttpFile implements OpenSource {
  readonly name: string;
  readonly size?: number;
  readonly seekable: boolean;
  head: Uint8Array;
  /**
   * True when a file with no length started differently on a second request: it is a live stream.
   */
  hasMovedOn = false;
  readonly #context: FileContext;
  readonly #first: Reply;
  readonly #prefix = Buffer.alloc(PREFIX_BYTES);
  #prefixLength = 0;
  #url: URL;
  #reply?: Reply;
  /** The position of the reply's next byte. */
  #at = 0;
  readonly #reads = new TaskQueue();
  #isClosed = false;

  static async open(reply: Reply, context: FileContext): Promise<HttpFile> {
    if (reply.rangeStart) throw new Error('the server sent the wrong part of it');
    const head = await reply.peek(HEAD_BYTES);
    const file = new HttpFile(reply, head, context);
    if (head.length < HEAD_BYTES && reply.rangeStart !== undefined) await file.#completeHead();
    return file;
  }

  private constructor(reply: Reply, head: Buffer, context: FileContext) {
    const takesRanges = reply.rangeStart === 0 || reply.headers['accept-ranges'] === 'bytes';
    this.name = withoutPassword(context.address.href);
    this.size = reply.size;
    this.seekable = takesRanges && reply.size !== undefined;
    this.head = head;
    this.#context = context;
    this.#first = reply;
    this.#reply = reply;
    this.#url = reply.url;
  }

  read(into: Uint8Array, position: number): Promise<number> {
    return this.#reads.run(() => this.#readOrResume(into, position));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#disconnect();
  }

  /** Reads the rest of the head, which a short range may have left out. */
  async #completeHead(): Promise<void> {
    const head = Buffer.alloc(HEAD_BYTES);
    let length = 0;
    for (let count = 1; count > 0; length += count)
      count = await this.read(head.subarray(length), length);
    this.head = head.subarray(0, length);
  }

  #disconnect(): void {
    this.#reply?.close();
    this.#reply = undefined;
  }

  async #readOrResume(into: Uint8Array, position: number): Promise<number> {
    const { stallTimeout, address, warn } = this.#context;
    const { fileGiveUpMs, stallMs, rangeStallMs } = stallTimeout.timeouts;
    if (position >= (this.size ?? Infinity) || into.length === 0) return 0;
    if (position < this.head.length) return Buffer.from(this.head).copy(into, 0, position);
    const since = stallTimeout.waitedMs;
    for (let attempt = 0; ; attempt++) {
      try {
        const retriesCheaply = this.seekable && attempt === 0;
        return await this.#read(
          into,
          position,
          Math.min(stallMs, retriesCheaply ? rangeStallMs : stallMs),
        );
      } catch (error) {
        this.#disconnect();
        if (error instanceof PastEndError && this.size === undefined) return 0;
        if (this.#isClosed || stallTimeout.signal.aborted || this.hasMovedOn) throw error;
        // The address that a redirect gave may have expired.
        if (error instanceof PermanentError && this.#url === address) throw error;
        this.#url = address;
        if (attempt > 0 && stallTimeout.waitedMs - since >= fileGiveUpMs) {
          throw new Error(`${causeOf(error)}; gave up after ${inSeconds(fileGiveUpMs)}`);
        }
        if (attempt === 0) warn(`${causeOf(error)}; reconnecting`);
        await stallTimeout.backOff(attempt);
      }
    }
  }

  async #read(into: Uint8Array, position: number, stallMs: number): Promise<number> {
    const isFar = this.seekable && position - this.#at > NEAR_BYTES;
    if (position < this.#at || isFar) this.#disconnect();
    for (let isFresh = false; ; ) {
      isFresh ||= !this.#reply;
      const reply = this.#reply ?? (await this.#connect(position));
      const chunk = await reply.next(stallMs);
      if (chunk) {
        const from = Math.min(position - this.#at, chunk.length);
        const count = chunk.copy(into, 0, from);
        reply.unread(chunk.subarray(from + count));
        this.#advance(chunk.subarray(0, from + count));
        if (count > 0) return count;
      } else if (this.size === undefined && (isFresh || reply.rangeStart === undefined)) {
        if (isFresh && this.#at < position) throw this.#changed();
        if (reply.rangeStart === 0) throw new PermanentError('the server sends only its start');
        return 0;
      } else if (isFresh) {
        throw new Error('the server sent less than it announced');
      } else {
        // Some servers limit how much they send for one request, and may not give the size either.
        this.#disconnect();
      }
    }
  }

  async #connect(position: number): Promise<Reply> {
    if (this.#isClosed) throw new Error('the track was closed');
    const reply = await get(this.#url, { Range: `bytes=${position}-` }, this.#context.stallTimeout);
    const first = this.#first;
    const differ = (a: unknown, b: unknown): boolean => Boolean(a && b && a !== b);
    const differsIn = (name: string): boolean => differ(first.headers[name], reply.headers[name]);
    this.#reply = reply;
    this.#at = reply.rangeStart ?? 0;
    if (this.#isClosed) throw new Error('the track was closed');
    // A server that generates the file may give each copy a new date, so its bytes are compared.
    const hasNewDate = differsIn('last-modified') && reply.rangeStart !== undefined;
    if (differ(first.size, reply.size) || differsIn('etag') || hasNewDate) throw this.#changed();
    if (this.#at > position) throw new PermanentError('the server sent the wrong part of it');
    if (reply.rangeStart !== undefined) this.#url = reply.url;
    return reply;
  }

  /**
   * Advances past `bytes`. Those in the file's prefix are stored, or compared with the stored ones.
   */
  #advance(bytes: Buffer): void {
    const at = this.#at;
    this.#at += bytes.length;
    if (at > this.#prefixLength) return;
    const known = this.#prefix.subarray(at, Math.min(this.#at, this.#prefixLength));
    if (!known.equals(bytes.subarray(0, known.length))) throw this.#changed();
    this.#prefixLength = Math.max(this.#prefixLength, at + bytes.copy(this.#prefix, at));
  }

  #changed(): Error {
    this.hasMovedOn = this.size === undefined;
    this.#url = this.#context.address;
    return new PermanentError('it changed on the server while it was playing');
  }
}
