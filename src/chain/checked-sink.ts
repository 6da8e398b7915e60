import { types } from 'node:util';
import { sameFormat } from '../dsp/block-buffer.js';
import { FormatConverter } from '../dsp/format-converter.js';
import type { MarkedQueue } from '../dsp/marked-queue.js';
import { PeakHold } from '../dsp/peak-hold.js';
import { peakOf } from '../dsp/sample-runs.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import type { Emit, LatencyFollower } from './latency-follower.js';

/** +120 dB. A filter that reaches this level is unstable, and would make a later one overflow. */
export const MAX_SAMPLE = 1e6;
const MAX_SECONDS_PER_CALL = 120;
const LEVEL_HOLD_SECONDS = 1;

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

function checkedPeak(channel: Float32Array): number {
  const peak = peakOf(channel);
  if (peak <= MAX_SAMPLE) return peak;
  const invalid = channel.find((sample) => !(Math.abs(sample) <= MAX_SAMPLE));
  throw new Error(`it produced ${Number.isFinite(invalid) ? 'a sample over +120 dB' : invalid}`);
}

/**
 * The `next` that a filter is given. It validates and queues the filter's output, and trims its
 * latency. Nothing moves on until the filter's call has returned, so a failed call can be undone
 * completely, and a later filter's exception never passes through this filter.
 */
export class CheckedSink implements Sink {
  /** The frames forwarded since the last reset, latency included. */
  forwarded = 0;
  /** The number of blocks forwarded, empty ones included. */
  calls = 0;
  /** The length of the last block forwarded, which is what `playSamples` last returned. */
  lastFrames = 0;
  readonly level = new PeakHold(LEVEL_HOLD_SECONDS);
  /** Frames past this count are discarded. */
  limit = Number.POSITIVE_INFINITY;
  /** The marker of the first block forwarded in this call. */
  firstMarker = Number.NaN;
  /** Set for a filter whose latency may change. */
  follower: LatencyFollower | undefined;
  private readonly format: Format;
  private latency: number;
  /** Frames before this count are discarded. */
  private firstKept: number;
  private readonly out: MarkedQueue;
  private readonly converter: FormatConverter;
  private forwardedBeforeCall = 0;
  private isOpen = false;
  private blockError: unknown;

  constructor(format: Format, latency: number, out: MarkedQueue, outFormat: Format) {
    this.format = format;
    this.latency = latency;
    this.firstKept = latency;
    this.out = out;
    this.converter = new FormatConverter(format, outFormat);
  }

  /**
   * Accepts blocks while `call` runs. An invalid block throws, even if the filter catches the
   * error.
   */
  collect(call: () => void): void {
    this.forwardedBeforeCall = this.forwarded;
    this.firstMarker = Number.NaN;
    this.isOpen = true;
    try {
      call();
    } finally {
      this.isOpen = false;
    }
    if (this.blockError) throw this.blockError;
  }

  playSamples(block: Block): number {
    if (!this.isOpen) throw new Error('it called next outside playSamples and drain');
    try {
      this.check(block);
      this.followLatency();
    } catch (error) {
      this.blockError = error;
      throw error;
    }
    if (this.forwarded === this.forwardedBeforeCall) this.firstMarker = block.marker;
    const from = Math.max(0, this.firstKept - this.forwarded);
    const to = Math.min(block.frames, this.limit - this.forwarded);
    if (to > from && this.follower) this.follower.pass(block.samples, to - from, from, this.emit);
    else if (to > from) this.emit(block.samples, to - from, from);
    this.forwarded += block.frames;
    this.lastFrames = block.frames;
    this.calls++;
    return block.frames;
  }

  drain(): void {
    this.converter.drain(this.out.audio);
  }

  reset(): void {
    this.forwarded = 0;
    this.limit = Number.POSITIVE_INFINITY;
    this.firstKept = this.latency;
    this.converter.reset();
    this.follower?.reset();
  }

  private readonly emit: Emit = (samples, frames, offset) =>
    this.converter.process(samples, frames, this.out.audio, offset);

  /** Once `limit` is set the input has ended, and the latency that it was worked out from stays. */
  private followLatency(): void {
    if (Number.isFinite(this.limit)) return;
    const latency = this.follower?.follow(this.forwarded, this.emit);
    if (latency === undefined) return;
    this.latency = latency;
    this.firstKept = this.forwarded + latency;
  }

  private check(block: Block): void {
    checkShape(block, this.format);
    let peak = 0;
    for (const channel of block.samples) peak = Math.max(peak, checkedPeak(channel));
    this.level.add(peak, block.frames / this.format.sampleRate);
    const frames = this.forwarded - this.forwardedBeforeCall + block.frames;
    if (frames > MAX_SECONDS_PER_CALL * this.format.sampleRate) {
      throw new Error(`it forwarded over ${MAX_SECONDS_PER_CALL} seconds of audio in one call`);
    }
  }
}
