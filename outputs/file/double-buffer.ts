import type { Writer } from './writer.js';

/** The buffer is large because each write wakes two threads. */
const BUFFER_BYTES = 1024 * 1024;

/** Two buffers: one fills while the other is being written. */
export class DoubleBuffer {
  readonly #writer: Writer;
  readonly #onRoom: () => void;
  readonly #onError: (error: unknown) => void;
  #filling: Uint8Array;
  #spare: Uint8Array;
  #filled = 0;
  /** The write in progress. It stays set after a failure, so that nothing more is written. */
  #writing?: Promise<void>;

  constructor(
    writer: Writer,
    frameBytes: number,
    onRoom: () => void,
    onError: (error: unknown) => void,
  ) {
    this.#writer = writer;
    this.#onRoom = onRoom;
    this.#onError = onError;
    const bytes = writer.preferredBytes ?? BUFFER_BYTES;
    this.#filling = new Uint8Array(frameBytes * Math.ceil(bytes / frameBytes));
    this.#spare = new Uint8Array(this.#filling.length);
  }

  get freeBytes(): number {
    return this.#filling.length - this.#filled;
  }

  /** Copies `bytes`, whose length must not exceed `freeBytes`. */
  push(bytes: Uint8Array): void {
    this.#filling.set(bytes, this.#filled);
    this.#filled += bytes.length;
    if (this.freeBytes === 0 && !this.#writing) this.#startWrite();
  }

  /** Resolves once all that was pushed is written. */
  async flush(): Promise<void> {
    while (this.#writing || this.#filled > 0) {
      if (!this.#writing) this.#startWrite();
      await this.#writing;
    }
  }

  #startWrite(): void {
    const bytes = this.#filling.subarray(0, this.#filled);
    [this.#filling, this.#spare] = [this.#spare, this.#filling];
    this.#filled = 0;
    // A pipe that keeps up completes writes without a turn of the event loop, and that would
    // starve signals and timers.
    this.#writing = this.#writer.write(bytes).then(async () => {
      await new Promise(setImmediate);
      this.#writing = undefined;
      if (this.freeBytes === 0) this.#startWrite();
      this.#onRoom();
    });
    this.#writing.catch(this.#onError);
  }
}
