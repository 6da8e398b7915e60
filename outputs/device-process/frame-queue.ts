/** Interleaved frames that wait for the device. */
export class FrameQueue {
  /** How many frames are waiting. */
  frames = 0;
  /** How many frames have been taken or cleared. */
  position = 0;
  readonly #frameBytes: number;
  readonly #parts: Uint8Array[] = [];

  constructor(frameBytes: number) {
    this.#frameBytes = frameBytes;
  }

  push(bytes: Uint8Array): void {
    this.#parts.push(bytes);
    this.frames += bytes.length / this.#frameBytes;
  }

  clear(): void {
    this.#parts.length = 0;
    this.position += this.frames;
    this.frames = 0;
  }

  /** Moves the oldest `frames` to the start of `into`, and fills the rest of it with silence. */
  take(frames: number, into: Uint8Array): void {
    const length = frames * this.#frameBytes;
    for (let at = 0; at < length; ) {
      const head = this.#parts[0];
      const count = Math.min(head.length, length - at);
      into.set(head.subarray(0, count), at);
      if (count === head.length) this.#parts.shift();
      else this.#parts[0] = head.subarray(count);
      at += count;
    }
    into.fill(0, length);
    this.frames -= frames;
    this.position += frames;
  }
}
