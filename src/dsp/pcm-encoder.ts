import { interleaveStereo } from './sample-runs.js';

/** How a sample is stored: a signed integer or a float, and its bits. `s24` takes three bytes. */
export type PcmEncoding = 's16' | 's24' | 's32' | 'f32';

const SAMPLE_BYTES = { s16: 2, s24: 3, s32: 4, f32: 4 } as const;

/**
 * Encodes planar floats as interleaved little-endian bytes.
 *
 * Integer encodings clip, and store NaN as silence. A sample that is exact at the depth is stored
 * as it is; any other gets triangular dither. Either way the error averages zero, so there is no
 * distortion. The dither is seeded: a stream gives the same bytes however it is split into blocks.
 */
export class PcmEncoder {
  /** The size of one encoded frame in bytes. */
  readonly frameBytes: number;
  readonly #encoding: PcmEncoding;
  /** One generator a channel, so that the order in which channels are visited does not matter. */
  readonly #ditherStates: Int32Array;
  #bytes = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);

  /** Creates an encoder. Throws a RangeError for an invalid channel count or encoding. */
  constructor(channels: number, encoding: PcmEncoding) {
    if (!Number.isInteger(channels) || channels < 1) {
      throw new RangeError(`cannot encode ${channels} channels`);
    }
    if (!Object.hasOwn(SAMPLE_BYTES, encoding)) {
      throw new RangeError(`unknown encoding ${encoding}: use s16, s24, s32 or f32`);
    }
    this.frameBytes = channels * SAMPLE_BYTES[encoding];
    this.#encoding = encoding;
    this.#ditherStates = Int32Array.from({ length: channels }, (_, c) =>
      Math.imul(c + 1, 0x9e3779b1),
    );
  }

  /**
   * Encodes the first `frames` frames of `samples`. The encoder owns the returned bytes, and
   * overwrites them in the next call.
   */
  encode(samples: readonly Float32Array[], frames: number): Uint8Array {
    const length = frames * this.frameBytes;
    if (length > this.#view.byteLength) {
      this.#view = new DataView(new ArrayBuffer(Math.max(length, 2 * this.#view.byteLength)));
    }
    if (length !== this.#bytes.length) this.#bytes = new Uint8Array(this.#view.buffer, 0, length);
    if (this.#encoding === 'f32' && this.#ditherStates.length === 2) {
      interleaveStereo(samples, frames, this.#bytes);
      return this.#bytes;
    }
    for (let c = 0; c < this.#ditherStates.length; c++) {
      if (this.#encoding === 'f32') this.#storeFloats(samples[c], frames, c);
      else this.#storeIntegers(samples[c], frames, c);
    }
    return this.#bytes;
  }

  #storeFloats(samples: Float32Array, frames: number, channel: number): void {
    const view = this.#view;
    const stride = this.frameBytes;
    for (let i = 0, at = 4 * channel; i < frames; i++, at += stride) {
      view.setFloat32(at, samples[i], true);
    }
  }

  #storeIntegers(samples: Float32Array, frames: number, channel: number): void {
    const view = this.#view;
    const stride = this.frameBytes;
    const size = SAMPLE_BYTES[this.#encoding];
    const fullScale = 2 ** (8 * size - 1);
    let state = this.#ditherStates[channel];
    for (let i = 0, at = size * channel; i < frames; i++, at += stride) {
      let level = samples[i] * fullScale;
      if (level !== Math.floor(level)) {
        // Xorshift32. Its two halves are uniform, so their difference is triangular over ±1 step.
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        level = Math.floor(level + ((state >>> 16) - (state & 0xffff)) / 65536 + 0.5);
      }
      if (level >= fullScale) level = fullScale - 1;
      else if (level < -fullScale) level = -fullScale;
      const code = level | 0;
      if (size === 4) {
        view.setInt32(at, code, true);
      } else {
        view.setInt16(at, code, true);
        if (size === 3) view.setInt8(at + 2, code >> 16);
      }
    }
    this.#ditherStates[channel] = state;
  }
}
