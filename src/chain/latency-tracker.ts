import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format } from '../plugin/index.js';
import type { Collector } from './collector.js';
import type { RunningFilter } from './running-filter.js';

/** Input is kept this long beyond the latency, for a filter that holds audio back. */
const MOST_HELD_SECONDS = 10;
/** Output this far ahead of the input, or behind it, shows an undeclared change of speed. */
const DRIFT_SECONDS = 2;

interface LedgerParts {
  readonly filter: RunningFilter;
  readonly collector: Collector;
  readonly format: Format;
  readonly out: MarkedQueue;
  readonly outFormat: Format;
}

/** Matches a filter's output to its input: where each frame came from, and what is still owed. */
export class LatencyTracker {
  readonly unanswered: MarkedQueue;
  /** Counting frames cannot tell where its output came from; only its markers can. */
  changesSpeed: boolean;
  private readonly filter: RunningFilter;
  private readonly collector: Collector;
  private readonly format: Format;
  private readonly out: MarkedQueue;
  private readonly outFormat: Format;
  /** Where the latest call's output began. */
  private last: { frame: number; marker: number } | undefined;
  private inputMarker = 0;

  constructor({ filter, collector, format, out, outFormat }: LedgerParts) {
    this.filter = filter;
    this.collector = collector;
    this.format = format;
    this.out = out;
    this.outFormat = outFormat;
    this.unanswered = new MarkedQueue(format);
    this.changesSpeed = Boolean(filter.instance.changesSpeed);
  }

  get latencySeconds(): number {
    return this.filter.latency / this.filter.outputFormat.sampleRate;
  }

  get endMarker(): number {
    return this.unanswered.markerAt(this.unanswered.length);
  }

  /** A filter that holds or drops this much on purpose has a `drain` or declares `changesSpeed`. */
  get isMute(): boolean {
    if (this.collector.calls > 0 || this.unanswered.tail < this.mostHeldFrames) return false;
    return !this.filter.instance.drain && !this.filter.instance.changesSpeed;
  }

  /** Call it before the filter is given `block`, which it may change. */
  enter(block: Block): void {
    this.unanswered.push(block);
    this.inputMarker = block.marker;
  }

  checkSpeed(): void {
    const lagSeconds =
      this.unanswered.tail / this.format.sampleRate -
      this.collector.forwarded / this.filter.outputFormat.sampleRate;
    if (Math.abs(lagSeconds) > DRIFT_SECONDS + this.latencySeconds) this.changesSpeed = true;
  }

  reset(): void {
    this.unanswered.clear();
    this.last = undefined;
  }

  /**
   * Markers count frames as forwarded, and `out` counts them with the latency taken off: that
   * alone gives each frame the marker of the input that it came from.
   */
  mark(forwardedFrame: number): void {
    const { collector, last, endMarker } = this;
    const { sampleRate } = this.filter.outputFormat;
    const ratio = this.outFormat.sampleRate / sampleRate;
    const frame = forwardedFrame * ratio;
    const inputFrame = (forwardedFrame * this.format.sampleRate) / sampleRate;
    const found = this.changesSpeed
      ? this.claimedMarker
      : this.unanswered.markers.markerAt(inputFrame);
    const marker = Math.min(found, endMarker);
    this.out.markers.add(frame, marker);
    this.last = { frame, marker };
    if (!this.changesSpeed) return;
    // Until the next call tells, the speed is taken to be that of the call before.
    const endFrame = collector.forwarded * ratio;
    const secondsPerFrame = last
      ? (marker - last.marker) / (frame - last.frame)
      : 1 / this.outFormat.sampleRate;
    const end = marker + (endFrame - frame) * secondsPerFrame;
    this.out.markers.add(endFrame, Math.min(end, endMarker));
  }

  /** The filter's own word for where its output came from, unless that is none or runs backwards. */
  private get claimedMarker(): number {
    const claimed = this.collector.firstMarker;
    const earliest = this.last?.marker ?? Number.NEGATIVE_INFINITY;
    if (Number.isFinite(claimed) && claimed >= earliest) return claimed;
    return Math.max(earliest, this.inputMarker);
  }

  forgetAnswered(): void {
    const { unanswered, out, format } = this;
    const answered =
      this.changesSpeed && out.tail > 0
        ? unanswered.markers.frameAt(out.markerAt(out.length))
        : (out.tail * format.sampleRate) / this.outFormat.sampleRate;
    const excess = unanswered.length - this.mostHeldFrames;
    const frames = Math.round(Math.max(answered - unanswered.head, excess));
    if (frames > 0) unanswered.drop(Math.min(frames, unanswered.length));
  }

  private get mostHeldFrames(): number {
    return (this.latencySeconds + MOST_HELD_SECONDS) * this.format.sampleRate;
  }
}
