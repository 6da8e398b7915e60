import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format } from '../plugin/index.js';
import type { CheckedSink } from './checked-sink.js';
import type { RunningFilter } from './running-filter.js';

/** Input is kept this long beyond the latency, for a filter that holds audio back. */
const MAX_HELD_SECONDS = 10;
/** The same for a filter that is known to keep its speed, and so to owe all that it has taken. */
const MAX_OWED_SECONDS = 60;
/** A listener waits in silence for a filter's first output, so playback allows less. */
const MAX_LIVE_WAIT_SECONDS = 1.5;
/** Output this far ahead of the input, or behind it, shows an undeclared change of speed. */
const DRIFT_SECONDS = 2;

interface LatencyTrackerParts {
  readonly filter: RunningFilter;
  readonly sink: CheckedSink;
  readonly format: Format;
  readonly out: MarkedQueue;
  readonly outFormat: Format;
}

/** Matches a filter's output to its input: which frame came from where, and which are pending. */
export class LatencyTracker {
  readonly pendingInput: MarkedQueue;
  /** Whether the filter changes speed, so that only its markers show where its output came from. */
  changesSpeed: boolean;
  isLive = false;
  /** Whether the filter has declared that it does not change speed. */
  private readonly keepsSpeed: boolean;
  private readonly filter: RunningFilter;
  private readonly sink: CheckedSink;
  private readonly format: Format;
  private readonly out: MarkedQueue;
  private readonly outFormat: Format;
  /** Where the latest call's output began. */
  private last: { frame: number; marker: number } | undefined;
  private inputMarker = 0;

  constructor({ filter, sink, format, out, outFormat }: LatencyTrackerParts) {
    this.filter = filter;
    this.sink = sink;
    this.format = format;
    this.out = out;
    this.outFormat = outFormat;
    this.pendingInput = new MarkedQueue(format);
    this.changesSpeed = Boolean(filter.instance.changesSpeed);
    this.keepsSpeed = filter.instance.changesSpeed === false;
  }

  get latencySeconds(): number {
    return this.filter.latency / this.filter.outputFormat.sampleRate;
  }

  get endMarker(): number {
    return this.pendingInput.markerAt(this.pendingInput.length);
  }

  /**
   * Whether the filter takes audio but never outputs any. One that holds or drops this much on
   * purpose has a `drain` or declares `changesSpeed`.
   */
  get neverForwards(): boolean {
    if (this.sink.calls > 0) return false;
    const seconds = this.latencySeconds + (this.isLive ? MAX_LIVE_WAIT_SECONDS : MAX_HELD_SECONDS);
    if (this.pendingInput.tail < seconds * this.format.sampleRate) return false;
    return !this.filter.instance.drain && !this.filter.instance.changesSpeed;
  }

  /**
   * Keeps a copy of `block`. Call it before the filter runs, since the filter may change the block.
   */
  enter(block: Block): void {
    this.pendingInput.push(block);
    this.inputMarker = block.marker;
  }

  checkSpeed(): void {
    if (this.keepsSpeed) return;
    const lagSeconds =
      this.pendingInput.tail / this.format.sampleRate -
      this.sink.forwarded / this.filter.outputFormat.sampleRate;
    if (Math.abs(lagSeconds) > DRIFT_SECONDS + this.latencySeconds) this.changesSpeed = true;
  }

  reset(): void {
    this.pendingInput.clear();
    this.last = undefined;
  }

  /**
   * Sets the markers of the latest output. They are placed by frames forwarded, while `out` has the
   * latency trimmed, and that offset gives each frame the marker of its input.
   */
  mark(forwardedFrame: number): void {
    const { sink, last, endMarker } = this;
    const { sampleRate } = this.filter.outputFormat;
    const ratio = this.outFormat.sampleRate / sampleRate;
    const frame = forwardedFrame * ratio;
    const inputFrame = (forwardedFrame * this.format.sampleRate) / sampleRate;
    const found = this.changesSpeed
      ? this.claimedMarker
      : this.pendingInput.markers.markerAt(inputFrame);
    const marker = Math.min(found, endMarker);
    this.out.markers.add(frame, marker);
    this.last = { frame, marker };
    if (!this.changesSpeed) return;
    // Until the next call, the speed is assumed to be that of the previous one.
    const endFrame = sink.forwarded * ratio;
    const secondsPerFrame = last
      ? (marker - last.marker) / (frame - last.frame)
      : 1 / this.outFormat.sampleRate;
    const end = marker + (endFrame - frame) * secondsPerFrame;
    this.out.markers.add(endFrame, Math.min(end, endMarker));
  }

  /** The marker that the filter gave its output, unless that is missing or runs backwards. */
  private get claimedMarker(): number {
    const claimed = this.sink.firstMarker;
    const earliest = this.last?.marker ?? Number.NEGATIVE_INFINITY;
    if (Number.isFinite(claimed) && claimed >= earliest) return claimed;
    return Math.max(earliest, this.inputMarker);
  }

  dropProcessedInput(): void {
    const { pendingInput, out, format } = this;
    const processed =
      this.changesSpeed && out.tail > 0
        ? pendingInput.markers.frameAt(out.markerAt(out.length))
        : (out.tail * format.sampleRate) / this.outFormat.sampleRate;
    const excess = pendingInput.length - this.maxHeldFrames;
    const frames = Math.round(Math.max(processed - pendingInput.head, excess));
    if (frames > 0) pendingInput.drop(Math.min(frames, pendingInput.length));
  }

  private get maxHeldFrames(): number {
    const seconds = this.keepsSpeed ? MAX_OWED_SECONDS : MAX_HELD_SECONDS;
    return (this.latencySeconds + seconds) * this.format.sampleRate;
  }
}
