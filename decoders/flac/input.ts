import type { Source } from 'chainplay/plugin';
import { Cursor } from '../source/cursor.js';
import { acquireKernel, inputOf, releaseKernel } from './kernel.js';

const USUAL_BYTES = 256 * 1024;

/** Buffers part of a source in the kernel's memory. It can rewind only if the source can seek. */
export class Input {
  readonly source: Source;
  readonly kernel = acquireKernel();
  /** The buffer. Its range `from` to `to` holds the source's bytes from `position` on. */
  bytes = inputOf(this.kernel, USUAL_BYTES);
  from = 0;
  to = 0;
  /** True when the source ends at `to`. */
  isAtEnd = false;
  /** The position in the source of `bytes[0]`. */
  #origin = 0;
  readonly #cursor: Cursor;

  constructor(source: Source) {
    this.source = source;
    this.#cursor = new Cursor(source);
  }

  get position(): number {
    return this.#origin + this.from;
  }

  get available(): number {
    return this.to - this.from;
  }

  moveTo(position: number): void {
    this.from = position - this.#origin;
    if (this.from >= 0 && this.from <= this.to) return;
    this.#origin = position;
    this.from = 0;
    this.to = 0;
    this.isAtEnd = false;
  }

  /** Reads until `length` bytes are available, or the source ends. */
  async need(length: number): Promise<void> {
    this.assertOpen();
    if (this.available >= length || this.isAtEnd) return;
    this.bytes.copyWithin(0, this.from, this.to);
    this.#origin += this.from;
    this.to -= this.from;
    this.from = 0;
    if (length > this.bytes.length) this.bytes = inputOf(this.kernel, 2 * length);
    while (this.to < length && !this.isAtEnd) {
      const count = await this.#cursor.read(this.bytes.subarray(this.to), this.#origin + this.to);
      this.to += count;
      this.isAtEnd = count === 0;
    }
  }

  /** Returns the next `length` bytes, or fewer at the end. They are valid until the next read. */
  async peek(length: number): Promise<Buffer> {
    await this.need(length);
    return this.bytes.subarray(this.from, Math.min(this.to, this.from + length));
  }

  assertOpen(): void {
    this.#cursor.assertOpen();
  }

  /** Rejects any pending read. Pass `isIdle` when nothing uses the kernel, so that it is reused. */
  close(isIdle: boolean): void {
    if (isIdle && !this.#cursor.isClosed) releaseKernel(this.kernel);
    this.#cursor.close();
  }
}
