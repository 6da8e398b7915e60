import { types } from 'node:util';
import { sameFormat } from '../dsp/block-buffer.js';
import { FormatConverter } from '../dsp/format-converter.js';
import type { MarkedQueue } from '../dsp/marked-queue.js';
import { peakOf } from '../dsp/sample-runs.js';
import type { Block, Format, Sink } from '../plugin/index.js';

/** +120 dB. A filter that gets this far has blown up, and would make a later one overflow. */
export const LOUDEST = 1e6;
const MOST_SECONDS_A_CALL = 120;

function checkShape(block: Block, format: Format): void {
  if (typeof block !== 'object' || block === null || !Array.isArray(block.samples)) {
    throw new Error('it forwarded something that is not a block');
  }
  const { samples, frames } = block;
  if (!Number.isInteger(frames) || frames < 0) {
    throw new Error(`it forwarded a block whose frames is ${frames}`);
  }
  if (samples.length !== format.channels) {
    throw new Error(`it forwarded ${samples.length} channels instead of ${format.channels}`);
  }
  if (block.format && !sameFormat(block.format, format)) {
    throw new Error('it forwarded a block in a format that is not its outputFormat');
  }
  for (const channel of samples) {
    if (!types.isFloat32Array(channel)) {
      throw new Error('it forwarded a channel that is not a Float32Array');
    }
    if (channel.length !== frames) {
      throw new Error(`it forwarded a channel of ${channel.length} samples for ${frames} frames`);
    }
  }
}

function checkSamples(channel: Float32Array): void {
  if (peakOf(channel) <= LOUDEST) return;
  const wild = channel.find((sample) => !(Math.abs(sample) <= LOUDEST));
  throw new Error(`it produced ${Number.isFinite(wild) ? 'a sample over +120 dB' : wild}`);
}

/**
 * The `next` that a filter sees. It checks and keeps what it is given, less the filter's latency.
 * Nothing moves on until the filter's call has returned, so a failure can be taken back whole,
 * and a later filter's failure never passes through this one.
 */
export class Collector implements Sink {
  /** The frames forwarded since the last reset, latency included. */
  forwarded = 0;
  /** How often the filter has forwarded, empty blocks included. */
  calls = 0;
  /** Frames past this count are left out. */
  limit = Number.POSITIVE_INFINITY;
  /** The marker of the first block forwarded in this call. */
  firstMarker = Number.NaN;
  private readonly format: Format;
  private readonly latency: number;
  private readonly out: MarkedQueue;
  private readonly converter: FormatConverter;
  private forwardedBeforeCall = 0;
  private isOpen = false;
  private refusal: unknown;

  constructor(format: Format, latency: number, out: MarkedQueue, outFormat: Format) {
    this.format = format;
    this.latency = latency;
    this.out = out;
    this.converter = new FormatConverter(format, outFormat);
  }

  /** Takes blocks for the length of `call`. A refused block fails it, caught or not. */
  collect(call: () => void): void {
    this.forwardedBeforeCall = this.forwarded;
    this.firstMarker = Number.NaN;
    this.isOpen = true;
    try {
      call();
    } finally {
      this.isOpen = false;
    }
    if (this.refusal) throw this.refusal;
  }

  playSamples(block: Block): number {
    if (!this.isOpen) throw new Error('it called next outside playSamples and drain');
    try {
      this.check(block);
    } catch (error) {
      this.refusal = error;
      throw error;
    }
    if (this.forwarded === this.forwardedBeforeCall) this.firstMarker = block.marker;
    const from = Math.max(0, this.latency - this.forwarded);
    const to = Math.min(block.frames, this.limit - this.forwarded);
    if (to > from) this.converter.process(block.samples, to - from, this.out.audio, from);
    this.forwarded += block.frames;
    this.calls++;
    return block.frames;
  }

  drain(): void {
    this.converter.drain(this.out.audio);
  }

  reset(): void {
    this.forwarded = 0;
    this.limit = Number.POSITIVE_INFINITY;
    this.converter.reset();
  }

  private check(block: Block): void {
    checkShape(block, this.format);
    for (const channel of block.samples) checkSamples(channel);
    const frames = this.forwarded - this.forwardedBeforeCall + block.frames;
    if (frames > MOST_SECONDS_A_CALL * this.format.sampleRate) {
      throw new Error(`it forwarded over ${MOST_SECONDS_A_CALL} seconds of audio in one call`);
    }
  }
}
