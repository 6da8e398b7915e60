import { setImmediate } from 'node:timers/promises';
import { type Header, MOST_HEADER_BYTES, parseHeader } from './header.js';
import type { Input } from './input.js';
import type { StreamInfo } from './metadata.js';

/** The most that STREAMINFO can declare. */
const MOST_BLOCK_BYTES = 2 ** 24;
/** Bounds the search for the next good block in a stream that may never end. */
const MOST_JUNK_BYTES = 64 * 2 ** 20;
const MOST_BAD_BLOCKS = 4096;
/** A block longer than this is not tried again for each small piece that arrives. */
const LONG_BLOCK_BYTES = 32 * 1024;

/** A block whose checksums are right. */
export interface Block extends Header {
  readonly position: number;
}

/** Finds and decodes each good block from the input's position on, passing over all else. */
export class Blocks {
  readonly input: Input;
  readonly info: StreamInfo;
  /** Since the last good block, one that began where it should was damaged or cut short. */
  isBroken = false;
  /** A good block was passed over because its rate or channels are not the stream's. */
  hasOtherFormat = false;
  #expectedPosition = 0;
  #badBlocks = 0;
  /** What must be available before `poll` is worth another call. */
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

  /** The next block, if it can be had with no waiting and no damage is in the way. */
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
    if (length === 0 && !input.isAtEnd && available < MOST_BLOCK_BYTES) {
      this.#wantedBytes = available + (available > LONG_BLOCK_BYTES ? available >> 2 : 1);
      return undefined;
    }
    this.#wantedBytes = 0;
    input.from += Math.max(1, length);
    if (length > 0 && header.fits) {
      this.#expectedPosition = input.position;
      this.#badBlocks = 0;
      this.isBroken = false;
      return { ...header, position };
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
      if (this.#badBlocks > MOST_BAD_BLOCKS || junkBytes > MOST_JUNK_BYTES) {
        this.isBroken = true;
        return undefined;
      }
      // A run of bad blocks must not hold up what is playing.
      if (this.#badBlocks > badBlocks) await setImmediate();
    }
  }

  /** Copies `count` frames of the latest block, from its frame `from`, to `into` at `at`. */
  copy(from: number, count: number, into: Float32Array[], at: number): void {
    const { kernel } = this.input;
    // The view is emptied when the memory grows.
    if (this.#floats.length === 0) this.#floats = new Float32Array(kernel.memory.buffer);
    for (let channel = 0; channel < into.length; channel++) {
      const start = kernel.channelAddress(channel) / 4 + from;
      into[channel].set(this.#floats.subarray(start, start + count), at);
    }
  }

  #findHeader(): Header | undefined {
    const { input, info } = this;
    const { bytes, to } = input;
    const last = input.isAtEnd ? to : to - MOST_HEADER_BYTES;
    for (; input.from < last; input.from++) {
      const header = bytes[input.from] === 0xff && parseHeader(bytes, input.from, to, info);
      if (header) return header;
    }
    this.#wantedBytes = MOST_HEADER_BYTES + 1;
    return undefined;
  }
}
