import type { Source } from 'chainplay/plugin';

const WINDOW_BYTES = 16 * 1024;
/** The most bytes of an unseekable source that are buffered in order to read its headers. */
export const MAX_KEPT_BYTES = 64 * 2 ** 20;
/** ffmpeg reads up to 5 MB to identify a stream. */
const MAX_REREAD_BYTES = 8 * 2 ** 20;

/** Wraps a source so that its headers can be inspected first, even when it cannot seek. */
export class Bytes {
  readonly source: Source;
  /** While set, what is read of an unseekable source is kept, so that it can be read again. */
  keepsReads = false;
  #window: Buffer;
  #windowStart = 0;
  #filled: number;
  #keptWhole = false;
  #passedWindow = false;
  #lastRead?: Promise<number> | number;

  constructor(source: Source) {
    this.source = source;
    this.#window = Buffer.from(source.head);
    this.#filled = source.head.length;
  }

  /** The source's length in bytes if it can seek; otherwise undefined. */
  get seekableSize(): number | undefined {
    if (this.#keptWhole) return this.#filled;
    return this.source.seekable ? this.source.size : undefined;
  }

  /** Returns `length` bytes at `position`, or fewer at the source's end or the buffer's limit. */
  async peek(position: number, length: number): Promise<Buffer> {
    const end = Math.min(position + length, this.seekableSize ?? Infinity);
    if (position < 0 || position >= end) return Buffer.alloc(0);
    if (position < this.#windowStart || end > this.#windowStart + this.#filled) {
      if (this.source.seekable) await this.#moveWindow(position, end);
      else if (end <= MAX_KEPT_BYTES) await this.#keepUpTo(end);
    }
    const from = position - this.#windowStart;
    return this.#window.subarray(from, Math.min(from + length, this.#filled));
  }

  /** Reads like `Source.read`. */
  async read(into: Uint8Array, position: number): Promise<number> {
    const isNext = !this.source.seekable && position === this.#filled;
    if (isNext && this.keepsReads && position < MAX_REREAD_BYTES) await this.peek(position, 1);
    const from = position - this.#windowStart;
    if (from >= 0 && from < this.#filled) return this.#window.copy(into, 0, from, this.#filled);
    if (position >= (this.seekableSize ?? Infinity)) return 0;
    this.#passedWindow = true;
    return this.#readSource(into, position);
  }

  /** Waits for any read in progress, and resolves to whether all bytes can be read again. */
  async canReread(): Promise<boolean> {
    await this.#lastRead;
    return this.source.seekable || !this.#passedWindow;
  }

  #readSource(into: Uint8Array, position: number): Promise<number> | number {
    this.#lastRead = this.source.read(into, position);
    return this.#lastRead;
  }

  async #moveWindow(position: number, end: number): Promise<void> {
    this.#window = Buffer.alloc(Math.max(WINDOW_BYTES, end - position));
    this.#windowStart = position;
    this.#filled = 0;
    await this.#fill(end - position);
  }

  async #keepUpTo(end: number): Promise<void> {
    if (end > this.#window.length) {
      const length = Math.max(end, 2 * this.#window.length);
      this.#window = Buffer.concat([this.#window], Math.min(length, MAX_KEPT_BYTES));
    }
    await this.#fill(end);
    this.#keptWhole = this.#filled < end;
  }

  async #fill(length: number): Promise<void> {
    while (this.#filled < length) {
      const room = this.#window.subarray(this.#filled);
      const count = await this.#readSource(room, this.#windowStart + this.#filled);
      if (count === 0) return;
      this.#filled += count;
    }
  }
}
