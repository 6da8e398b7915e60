import { setImmediate } from 'node:timers/promises';
import { type Header, MAX_HEADER_BYTES, parseHeader } from './header.js';
import type { Input } from './input.js';
import type { StreamInfo } from './metadata.js';

/** The largest block size that STREAMINFO can declare. */
const MAX_BLOCK_BYTES = 2 ** 24;
/** Bounds the search for the next good block in a stream that may never end. */
const MAX_JUNK_BYTES = 64 * 2 ** 20;
const MAX_BAD_BLOCKS = 4096;
/** A block longer than this is not decoded again each time a few more of its bytes arrive. */
const LONG_BLOCK_BYTES = 32 * 1024;

/** A block whose checksums are right. */
export interface Block extends Header {
  readonly position: number;
}

/** Finds and decodes each intact block from the input's position on, skipping everything else. */
export class Blocks {
  readonly input: Input;
  readonly info: StreamInfo;
  /** True when a block that directly followed the last intact one was damaged or truncated. */
  isBroken = false;
  /**
   * True when an intact block was skipped because its rate or channels differ from the stream's.
   */
  hasOtherFormat = false;
  #expectedPosition = 0;
  #badBlocks = 0;
  /** The bytes that must be available before another call of `poll` can succeed. */
  #wantedBytes = 0;
  #floats: Float32Array = new Float32Array(0);

  constructor(input: Input, info: StreamInfo) {
    this.input = input;
    this.info = info;
    this.moveTo(input.position);
  }

  moveTo(position: number): void {
    this.input.moveTo(position);
    this.#expectedPosition = position;
    this.#badBlocks = 0;
    this.#wantedBytes = 0;
    this.isBroken = false;
    this.hasOtherFormat = false;
  }

  /** Returns the next block if it is already buffered and no damage precedes it. */
  poll(): Block | undefined {
    const { input } = this;
    if (input.available < this.#wantedBytes && !input.isAtEnd) return undefined;
    const header = this.#findHeader();
    if (!header) return undefined;
    const { kernel, bytes, from, to, position, available } = input;
    const start = bytes.byteOffset + from;
    const { frames, assignment, bits } = header;
    const end = bytes.byteOffset + to;
    const length = kernel.decode(start, start + header.length, end, frames, assignment, bits);
    if (length === 0 && !input.isAtEnd && available < MAX_BLOCK_BYTES) {
      this.#wantedBytes = available + (available > LONG_BLOCK_BYTES ? available >> 2 : 1);
      return undefined;
    }
    this.#wantedBytes = 0;
    input.from += Math.max(1, length);
    if (length > 0 && header.fits) {
      this.#expectedPosition = input.position;
      this.#badBlocks = 0;
      this.isBroken = false;
      // With a spread, V8 would leave a new hidden class in its old generation for each block.
      return Object.assign(header, { position });
    }
    this.hasOtherFormat ||= length > 0;
    this.isBroken ||= position === this.#expectedPosition;
    this.#badBlocks++;
    return undefined;
  }

  /** The next block; undefined at the end, or when none starts before the position `limit`. */
  async next(limit = Infinity): Promise<Block | undefined> {
    const { input } = this;
    for (;;) {
      await input.need(this.#wantedBytes);
      const badBlocks = this.#badBlocks;
      const block = this.poll();
      if (block) return block;
      if (input.position >= limit || (input.isAtEnd && input.available === 0)) return undefined;
      const junkBytes = input.source.size ? 0 : input.position - this.#expectedPosition;
      if (this.#badBlocks > MAX_BAD_BLOCKS || junkBytes > MAX_JUNK_BYTES) {
        this.isBroken = true;
        return undefined;
      }
      // Yield, so that a long run of damaged blocks does not stall playback.
      if (this.#badBlocks > badBlocks) await setImmediate();
    }
  }

  /** Copies `count` frames of the latest block, from its frame `from`, to `into` at `at`. */
  copy(from: number, count: number, into: Float32Array[], at: number): void {
    const { kernel } = this.input;
    // Growing the kernel's memory detaches the view, which then has length 0.
    if (this.#floats.length === 0) this.#floats = new Float32Array(kernel.memory.buffer);
    for (let channel = 0; channel < into.length; channel++) {
      const start = kernel.channelAddress(channel) / 4 + from;
      into[channel].set(this.#floats.subarray(start, start + count), at);
    }
  }

  #findHeader(): Header | undefined {
    const { input, info } = this;
    const { bytes, to } = input;
    const last = input.isAtEnd ? to : to - MAX_HEADER_BYTES;
    for (; input.from < last; input.from++) {
      const header = bytes[input.from] === 0xff && parseHeader(bytes, input.from, to, info);
      if (header) return header;
    }
    this.#wantedBytes = MAX_HEADER_BYTES + 1;
    return undefined;
  }
}
