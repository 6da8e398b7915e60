import { partOf } from '../../dsp/block-buffer.js';
import { FrameQueue } from '../../dsp/frame-queue.js';
import type { Block, Format, Sink } from '../../plugin/index.js';

const QUIET_LEVEL = 10 ** (-90 / 20);
/** The longest gap between two echoes, and the time in which a tail must become quieter. */
const PATIENCE_SECONDS = 2;
/** A sound counts as dying away once a window of this length has half the level of an earlier one. */
const WINDOW_SECONDS = 0.1;
/** A plugin that falls this much further behind while it is fed silence changes the speed. */
const SLIP_SECONDS = 0.5;

/** What is known of the output since the input ended. */
class Ending {
  /** The frames of input at the end, and how many of them had not come out. */
  readonly inFrames: number;
  readonly owedFrames: number;
  /** The number of the last output frame that was not quiet, counted from 1. */
  loudFrame = 0;
  isDecaying = false;
  isSteady = false;
  private readonly windowFrames: number;
  private readonly peaks: number[] = [];
  private peak = 0;
  private frames = 0;

  constructor(inFrames: number, outFrames: number, sampleRate: number) {
    this.inFrames = inFrames;
    this.owedFrames = inFrames - outFrames;
    this.windowFrames = Math.round(WINDOW_SECONDS * sampleRate);
  }

  measure({ samples, frames }: Block, firstFrame: number): void {
    for (let i = 0; i < frames && !this.isSteady; i++) {
      let level = 0;
      for (const channel of samples) level = Math.max(level, Math.abs(channel[i]));
      if (!(level <= QUIET_LEVEL)) this.loudFrame = firstFrame + i + 1;
      if (firstFrame + i < this.inFrames) continue;
      this.peak = Math.max(this.peak, level);
      if (++this.frames % this.windowFrames === 0) this.endWindow();
    }
  }

  private endWindow(): void {
    const { peaks, peak } = this;
    const count = PATIENCE_SECONDS / WINDOW_SECONDS;
    this.isDecaying ||= peak < Math.max(...peaks) / 2;
    peaks.push(peak);
    this.peak = 0;
    if (peaks.length < 2 * count) return;
    const earlier = Math.max(...peaks.slice(-2 * count, -count));
    this.isSteady = !(Math.max(...peaks.slice(-count)) < 0.95 * earlier);
  }
}

/**
 * Finds the tail of a plugin whose format cannot declare one. It stands between the plugin and
 * `next`. Once the input has ended, it passes on only a sound that dies away, so a plugin that is
 * silent, or that hums for ever, does not lengthen the music. The plugin must keep the sample rate.
 */
export class TailFinder implements Sink {
  private readonly format: Format;
  private readonly next: Sink;
  private readonly held: FrameQueue;
  private inFrames = 0;
  private outFrames = 0;
  private marker = 0;
  private ending: Ending | undefined;

  /** `format` is that of the plugin's output. */
  constructor(format: Format, next: Sink) {
    this.format = format;
    this.next = next;
    this.held = new FrameQueue(format.channels);
  }

  /** Call it for each block that the plugin is given. */
  noteInput(frames: number): void {
    this.inFrames += frames;
  }

  /** Answers the filter's `isRinging`. The chain asks only at the end, so the first call marks it. */
  needsSilence(): boolean {
    const { sampleRate } = this.format;
    this.ending ??= new Ending(this.inFrames, this.outFrames, sampleRate);
    const { inFrames, owedFrames, loudFrame, isSteady } = this.ending;
    const sinceEnd = this.inFrames - inFrames;
    const quietFrames = Math.min(sinceEnd, this.inFrames - owedFrames - loudFrame);
    return !isSteady && quietFrames < PATIENCE_SECONDS * sampleRate;
  }

  playSamples(block: Block): number {
    const { ending, outFrames } = this;
    this.outFrames += block.frames;
    if (!ending) return this.next.playSamples(block);
    this.marker = block.marker;
    ending.measure(block, outFrames);
    this.held.push(block.samples, block.frames);
    const { loudFrame, inFrames, isDecaying } = ending;
    this.release(isDecaying ? loudFrame : Math.min(loudFrame, inFrames));
    return block.frames;
  }

  /** Forwards the quiet end of the music itself. Call it after the plugin's own drain. */
  drain(): void {
    if (!this.ending) return;
    const { inFrames, owedFrames } = this.ending;
    const { sampleRate } = this.format;
    const slipFrames = this.inFrames - this.outFrames - owedFrames;
    const keepsSpeed =
      owedFrames < PATIENCE_SECONDS * sampleRate && slipFrames < SLIP_SECONDS * sampleRate;
    if (keepsSpeed) this.release(inFrames);
  }

  reset(): void {
    this.inFrames = this.outFrames = 0;
    this.ending = undefined;
    this.held.clear();
  }

  /** Forwards the held output that comes before the frame `end`. */
  private release(end: number): void {
    const { held, format, marker } = this;
    const frames = Math.min(held.length, end - (this.outFrames - held.length));
    if (frames <= 0) return;
    const all = { format, samples: [...held.channels], frames: held.length, marker };
    this.next.playSamples(partOf(all, held.start, frames));
    held.drop(frames);
  }
}
