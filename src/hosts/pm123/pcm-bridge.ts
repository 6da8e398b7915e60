import { sameFormat } from '../../dsp/block-buffer.js';
import { FormatConverter } from '../../dsp/format-converter.js';
import { FrameQueue } from '../../dsp/frame-queue.js';
import { PcmEncoder } from '../../dsp/pcm-encoder.js';
import type { Block, Format, Sink } from '../../plugin/index.js';

/** PM123's `audio_buffersize`: no buffer given to a filter is longer. */
export const BUFFER_BYTES = 16_384;
const FORMAT_INFO_BYTES = 20;
const PCM = 1;
const ROUNDING_SECONDS = 0.001;

/** PM123's FORMAT_INFO. */
export interface FormatInfo {
  size: number;
  samplerate: number;
  channels: number;
  bits: number;
  format: number;
}

/** `filter_play_samples`, with its handle bound. */
type Play = (format: FormatInfo, bytes: Buffer, posmarker: number) => unknown;

/** Converts blocks to the 16-bit PCM that a PM123 filter takes, and its output back to blocks. */
export class PcmBridge {
  /** Whether the filter has done anything but pass on each buffer as it was given. */
  private altersAudio = false;
  /** By how much the filter's output is shorter than its input. */
  private owedSeconds = 0;
  private readonly format: Format;
  private readonly next: Sink;
  private readonly encoder: PcmEncoder;
  private readonly buffer = Buffer.alloc(BUFFER_BYTES);
  private readonly converted: FrameQueue;
  /** The format that the filter last wrote, and the converter from it to the stream's format. */
  private written: { format: Format; converter: FormatConverter; audio: FrameQueue };
  /** The start of a frame that the filter has written only in part. */
  private rest = Buffer.alloc(0);
  private given: Uint8Array = this.rest;
  private bytesWritten = 0;
  private marker = 0;

  constructor(format: Format, next: Sink) {
    this.format = format;
    this.next = next;
    this.encoder = new PcmEncoder(format.channels, 's16');
    this.converted = new FrameQueue(format.channels);
    this.written = this.conversionFrom(format);
  }

  get mayHoldAudio(): boolean {
    // After a change of rate, the converter's own ringing would pass for a delayed sound.
    const keepsRate = this.written.format.sampleRate === this.format.sampleRate;
    return keepsRate ? this.altersAudio : this.owedSeconds > ROUNDING_SECONDS;
  }

  /** Calls the filter repeatedly until it has consumed all of `block`. */
  feed({ samples, frames, marker }: Block, play: Play): void {
    const { sampleRate: samplerate, channels } = this.format;
    const { frameBytes } = this.encoder;
    const bytes = this.encoder.encode(samples, frames);
    this.owedSeconds += frames / samplerate;
    const mostBytes = BUFFER_BYTES - (BUFFER_BYTES % frameBytes);
    for (let at = 0; at < bytes.length; ) {
      const length = Math.min(mostBytes, bytes.length - at);
      // Pass a copy: it is aligned for any typed array, and the filter cannot damage the rest.
      this.given = bytes.subarray(at, at + length);
      this.buffer.set(this.given);
      const info = { size: FORMAT_INFO_BYTES, samplerate, channels, bits: 16, format: PCM };
      const posmarker = Math.round(1000 * (marker + at / frameBytes / samplerate));
      this.bytesWritten = 0;
      at += this.bytesTaken(play(info, this.buffer.subarray(0, length), posmarker), length);
      this.altersAudio ||= this.bytesWritten !== length;
    }
  }

  /** `output_play_samples`. Audio in another rate or channel count is converted back. */
  write(info: Omit<FormatInfo, 'size' | 'format'>, bytes: Uint8Array, posmarker: number): void {
    const { samplerate: sampleRate, channels, bits } = info;
    if (bits !== 16) throw new Error(`it wrote ${bits}-bit audio, and only 16-bit is taken`);
    if (!sameFormat(this.written.format, { sampleRate, channels })) {
      this.drain();
      this.written = this.conversionFrom({ sampleRate, channels });
    }
    this.bytesWritten += bytes.length;
    this.altersAudio ||= Buffer.compare(bytes, this.given) !== 0;
    const all = this.rest.length > 0 ? Buffer.concat([this.rest, bytes]) : bytes;
    const frames = Math.floor(all.length / 2 / channels);
    const { audio, converter } = this.written;
    this.owedSeconds -= frames / sampleRate;
    audio.reserve(frames);
    for (const [c, channel] of audio.channels.entries()) {
      for (let i = 0, at = 2 * c; i < frames; i++, at += 2 * channels) {
        channel[i] = (((all[at + 1] << 24) >> 16) | all[at]) / 32768;
      }
    }
    const usedBytes = 2 * channels * frames;
    if (this.rest.length > 0 || usedBytes < all.length)
      this.rest = Buffer.from(all.subarray(usedBytes));
    converter.process(audio.channels, frames, this.converted);
    this.marker = posmarker / 1000;
    this.forward();
  }

  drain(): void {
    this.written.converter.drain(this.converted);
    if (this.converted.length > 0) this.forward();
  }

  reset(): void {
    this.written.converter.reset();
    this.owedSeconds = 0;
    this.rest = Buffer.alloc(0);
  }

  private conversionFrom(format: Format): PcmBridge['written'] {
    if (!(format.channels <= 64)) throw new Error(`it wrote audio of ${format.channels} channels`);
    const converter = new FormatConverter(format, this.format);
    return { format, converter, audio: new FrameQueue(format.channels) };
  }

  private forward(): void {
    const { converted, format, marker } = this;
    const frames = converted.length;
    const samples = converted.channels.map((channel) => channel.subarray(0, frames));
    converted.clear();
    this.next.playSamples({ format, samples, frames, marker });
  }

  private bytesTaken(answer: unknown, offered: number): number {
    if (typeof answer !== 'number' || !(answer >= 1)) {
      throw new Error(
        `filter_play_samples returned ${String(answer)} instead of the bytes it took`,
      );
    }
    // A filter that returns the result of `output_play_samples` counts output bytes, not input.
    const echoesOutput =
      answer === this.bytesWritten && !sameFormat(this.written.format, this.format);
    return echoesOutput ? offered : Math.min(offered, Math.floor(answer));
  }
}
