import { PcmEncoder } from 'chainplay/dsp';
import type { Block } from 'chainplay/plugin';
import type { Setup } from './negotiate.js';

/**
 * The latest frames in the card's format, as many as its ring holds, addressed by frame number. A
 * suspend empties the card's ring, and the frames are then written again from here.
 */
export class RingCopy {
  readonly frameBytes: number;
  readonly #setup: Setup;
  readonly #encoder: PcmEncoder;
  readonly #bytes: Uint8Array;
  readonly #channels: Float32Array[] = [];
  #silence = new Float32Array(0);

  constructor(setup: Setup) {
    this.#setup = setup;
    this.#encoder = new PcmEncoder(setup.cardChannels, setup.sample.encoding);
    this.frameBytes = setup.cardChannels * setup.sample.bytes;
    this.#bytes = new Uint8Array(setup.ringFrames * this.frameBytes);
  }

  /** A channel that `samples` lacks is silent. */
  store({ samples, frames }: Pick<Block, 'samples' | 'frames'>, firstFrame: number): void {
    const { order, cardChannels, ringFrames } = this.#setup;
    if (samples.length < cardChannels && this.#silence.length < frames) {
      this.#silence = new Float32Array(2 * frames);
    }
    for (let c = 0; c < cardChannels; c++) this.#channels[c] = samples[order[c]] ?? this.#silence;
    const encoded = this.#encoder.encode(this.#channels, frames);
    const start = firstFrame % ringFrames;
    const bytesBeforeWrap = (ringFrames - start) * this.#encoder.frameBytes;
    this.#put(encoded.subarray(0, bytesBeforeWrap), start * this.frameBytes);
    if (encoded.length > bytesBeforeWrap) this.#put(encoded.subarray(bytesBeforeWrap), 0);
  }

  /** Returns the frames from `first` up to `end`, or up to the wrap if that comes sooner. */
  read(first: number, end: number): Uint8Array {
    const start = (first % this.#setup.ringFrames) * this.frameBytes;
    return this.#bytes.subarray(start, start + (end - first) * this.frameBytes);
  }

  #put(encoded: Uint8Array, offset: number): void {
    const bytes = this.#bytes;
    if (this.#encoder.frameBytes === this.frameBytes) {
      bytes.set(encoded, offset);
      return;
    }
    // S24_LE keeps each sample in the low three of four bytes.
    for (let from = 0, to = offset; from < encoded.length; from += 3, to += 4) {
      bytes[to] = encoded[from];
      bytes[to + 1] = encoded[from + 1];
      bytes[to + 2] = encoded[from + 2];
      bytes[to + 3] = encoded[from + 2] < 0x80 ? 0 : 0xff;
    }
  }
}
