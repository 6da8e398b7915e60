import { findFrames, frameAt, HEADER_BYTES, RUN_BYTES } from './frames.js';

const WAV_HEADER_BYTES = 44;

/** Measures the duration of an MP3, MP2, AAC or WAV stream as it arrives, without decoding it. */
export class StreamClock {
  #kind?: 'frames' | 'wav' | 'other';
  #pending = Buffer.alloc(0);
  /** Where in `#pending`, or beyond it, the next frame starts. */
  #at = 0;
  #isSynced = false;
  #wavBytesPerSecond = 0;
  #seconds = 0;

  /** The duration so far. Undefined for any other format. */
  get seconds(): number | undefined {
    return this.#kind === 'other' ? undefined : this.#seconds;
  }

  add(bytes: Buffer): void {
    if (this.#kind === 'other') return;
    if (this.#kind === 'wav') {
      this.#seconds += bytes.length / this.#wavBytesPerSecond;
      return;
    }
    this.#pending = Buffer.concat([this.#pending, bytes]);
    if (!this.#kind && this.#pending.length >= WAV_HEADER_BYTES) this.#identify();
    if (this.#kind === 'frames') this.#countFrames();
  }

  #identify(): void {
    const start = this.#pending;
    const magic = start.toString('latin1', 0, 16);
    this.#kind = /^(OggS|fLaC|RIFF)/.test(magic) ? 'other' : 'frames';
    if (!magic.endsWith('WAVEfmt ') || start.readUInt32LE(28) === 0) return;
    this.#kind = 'wav';
    this.#wavBytesPerSecond = start.readUInt32LE(28);
    this.#seconds = (start.length - WAV_HEADER_BYTES) / this.#wavBytesPerSecond;
  }

  #countFrames(): void {
    const data = this.#pending;
    while (this.#at + HEADER_BYTES <= data.length) {
      const frame = this.#isSynced ? frameAt(data, this.#at) : undefined;
      if (frame) {
        this.#at += frame.bytes;
        this.#seconds += frame.seconds;
        continue;
      }
      const found = findFrames(data, this.#at);
      this.#isSynced = found !== undefined;
      this.#at = found ?? Math.max(this.#at, data.length - RUN_BYTES);
      if (!this.#isSynced) break;
    }
    const used = Math.min(this.#at, data.length);
    this.#pending = data.subarray(used);
    this.#at -= used;
  }
}
