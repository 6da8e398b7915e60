import { PcmEncoder } from 'chainplay/dsp';
import type { Block } from 'chainplay/plugin';
import type { ByteSink } from './byte-sink.js';

export const ENCODINGS = {
  '16': 's16',
  '24': 's24',
  '24in32': 's24',
  '32': 's32',
  '32f': 'f32',
} as const;

export type Bits = keyof typeof ENCODINGS;

/** Encoded audio that has not been written yet. */
export class WriteBuffer {
  readonly frameBytes: number;
  private readonly encoder: PcmEncoder;
  private bytes = new Uint8Array(0);
  private length = 0;

  constructor(channels: number, bits: Bits) {
    this.encoder = new PcmEncoder(channels, ENCODINGS[bits]);
    this.frameBytes = bits === '24in32' ? 4 * channels : this.encoder.frameBytes;
  }

  get frames(): number {
    return Math.ceil(this.length / this.frameBytes);
  }

  /** Makes room for `frames` in all. */
  reserve(frames: number): void {
    const old = this.bytes.subarray(0, this.length);
    this.bytes = new Uint8Array(Math.max(old.length, frames * this.frameBytes));
    this.bytes.set(old);
  }

  push({ samples, frames }: Block): void {
    const { bytes, encoder, frameBytes } = this;
    const encoded = encoder.encode(samples, frames);
    if (frameBytes === encoder.frameBytes) bytes.set(encoded, this.length);
    else {
      for (let from = 0, to = this.length; from < encoded.length; from += 3, to += 4) {
        bytes[to] = encoded[from];
        bytes[to + 1] = encoded[from + 1];
        bytes[to + 2] = encoded[from + 2];
        bytes[to + 3] = encoded[from + 2] < 0x80 ? 0 : 0xff;
      }
    }
    this.length += frames * frameBytes;
  }

  writeTo(sink: ByteSink): void {
    if (this.length === 0) return;
    const taken = sink.write(this.bytes, this.length);
    this.bytes.copyWithin(0, taken, this.length);
    this.length -= taken;
  }

  /** Drops everything except the remainder of a partly written frame. */
  clear(): void {
    this.length %= this.frameBytes;
  }
}
