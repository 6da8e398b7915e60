import type { Source } from 'chainplay/plugin';
import { acquireKernel, inputOf, releaseKernel } from './kernel.js';

const USUAL_BYTES = 256 * 1024;

/** A window on a source, held in the kernel's memory. It goes back only if the source can seek. */
export class Input {
  readonly source: Source;
  readonly kernel = acquireKernel();
  /** The bytes from `position` on are those from `from` to `to`. */
  bytes = inputOf(this.kernel, USUAL_BYTES);
  from = 0;
  to = 0;
  /** Nothing follows `to`. */
  isAtEnd = false;
  /** The position in the source of `bytes[0]`. */
  #origin = 0;
  /** How far a source that cannot seek has been read. */
  #reached: number;
  #isClosed = false;
  #abandon?: (count: 0) => void;

  constructor(source: Source) {
    this.source = source;
    this.#reached = source.head.length;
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
      const count = await this.#read(this.bytes.subarray(this.to), this.#origin + this.to);
      this.to += count;
      this.isAtEnd = count === 0;
    }
  }

  /** The next `length` bytes, or fewer at the end. They last until the next read. */
  async peek(length: number): Promise<Buffer> {
    await this.need(length);
    return this.bytes.subarray(this.from, Math.min(this.to, this.from + length));
  }

  assertOpen(): void {
    if (this.#isClosed) throw new Error('the track was closed');
  }

  /** A read that waits on a stalled source rejects. With `isIdle`, the kernel is used again. */
  close(isIdle: boolean): void {
    if (isIdle && !this.#isClosed) releaseKernel(this.kernel);
    this.#isClosed = true;
    this.#abandon?.(0);
  }

  async #read(into: Buffer, position: number): Promise<number> {
    const { head, size = Infinity, seekable } = this.source;
    if (position < head.length) return Buffer.from(head).copy(into, 0, position);
    if (position >= size) return 0;
    while (!seekable && this.#reached < position) {
      const waste = into.subarray(0, position - this.#reached);
      if ((await this.#fetch(waste, this.#reached)) === 0) return 0;
    }
    return this.#fetch(into, position);
  }

  async #fetch(into: Buffer, position: number): Promise<number> {
    this.assertOpen();
    const count = await new Promise<number>((resolve, reject) => {
      this.#abandon = resolve;
      this.source.read(into, position).then(resolve, reject);
    });
    this.assertOpen();
    this.#reached = position + count;
    return count;
  }
}
