import type { Source } from 'chainplay/plugin';

const SKIP_BYTES = 64 * 1024;

/** Reads a source at any position. One that cannot seek is read forwards, discarding the gap. */
export class Cursor {
  readonly source: Source;
  #reached: number;
  #closed = false;
  #abandon?: (count: 0) => void;

  constructor(source: Source) {
    this.source = source;
    this.#reached = source.head.length;
  }

  /** Reads like `Source.read`, except that `close` rejects a pending read. */
  async read(into: Uint8Array, position: number): Promise<number> {
    this.assertOpen();
    const count = await new Promise<number>((resolve, reject) => {
      this.#abandon = resolve;
      this.#read(into, position).then(resolve, reject);
    });
    this.assertOpen();
    return count;
  }

  /** Reads exactly `length` bytes of the header, or throws. */
  async header(position: number, length: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    for (let filled = 0; filled < length; ) {
      const count = await this.read(bytes.subarray(filled), position + filled);
      if (count === 0) throw new Error('it is truncated or damaged: it ends before any audio');
      filled += count;
    }
    return bytes;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  assertOpen(): void {
    if (this.#closed) throw new Error('the track was closed');
  }

  close(): void {
    this.#closed = true;
    this.#abandon?.(0);
  }

  async #read(into: Uint8Array, position: number): Promise<number> {
    const { source } = this;
    if (position < source.head.length) {
      const part = source.head.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    }
    if (position >= (source.size ?? Infinity)) return 0;
    if (!source.seekable && position > this.#reached && !(await this.#skipTo(position))) return 0;
    const count = await source.read(into, position);
    this.#reached = position + count;
    return count;
  }

  async #skipTo(position: number): Promise<boolean> {
    const waste = new Uint8Array(SKIP_BYTES);
    while (this.#reached < position && !this.#closed) {
      const part = waste.subarray(0, position - this.#reached);
      const count = await this.source.read(part, this.#reached);
      if (count === 0) break;
      this.#reached += count;
    }
    return this.#reached === position;
  }
}
