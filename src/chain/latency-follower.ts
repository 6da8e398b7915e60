import { sameFormat } from '../dsp/block-buffer.js';
import type { MarkedQueue } from '../dsp/marked-queue.js';
import type { Format } from '../plugin/index.js';
import type { RunningFilter } from './running-filter.js';

/** The length of each join between the filter's output and its input, about 5 ms. */
const JOIN_FRAMES = 256;
/** After this many changes in quick succession, the latency is followed only once it settles. */
const MAX_QUICK_CHANGES = 8;
const SETTLE_SECONDS = 0.5;

/** Receives `frames` of aligned output, which start at `offset` in `samples`. */
export type Emit = (samples: readonly Float32Array[], frames: number, offset: number) => void;

const fadeIn = (frame: number): number =>
  0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, (frame + 1) / JOIN_FRAMES));

/** Appends part of `source` to `history`, and drops as many of its oldest samples. */
function remember(history: Float32Array, source: Float32Array, from: number, frames: number): void {
  const count = Math.min(frames, history.length);
  history.copyWithin(0, count);
  history.set(source.subarray(from + frames - count, from + frames), history.length - count);
}

/** The gain, at most 1 in size, that gives `dry` the level and polarity of `wet`. */
function matchingGain(wet: Float32Array, dry: Float32Array): number {
  let [wetEnergy, dryEnergy, product] = [0, 0, 0];
  for (let i = 0; i < wet.length; i++) {
    wetEnergy += wet[i] ** 2;
    dryEnergy += dry[i] ** 2;
    product += wet[i] * dry[i];
  }
  if (dryEnergy === 0) return 0;
  return (product < 0 ? -1 : 1) * Math.min(1, Math.sqrt(wetEnergy / dryEnergy));
}

/**
 * Keeps a filter's output aligned with its input when its `latency` changes.
 *
 * The audio inside the filter at that moment may be repeated, skipped or erased, so none of it is
 * used. The same frames of the input play in its place, at the level that the output had.
 * A filter that changes the format has no such input, and fades through silence.
 */
export class LatencyFollower {
  private readonly filter: RunningFilter;
  private readonly input: MarkedQueue;
  private readonly hasDry: boolean;
  private readonly settleFrames: number;
  private readonly recentWet: Float32Array[];
  private readonly recentDry: Float32Array[];
  /** By how much the output differed from the scaled input, just before the change. */
  private readonly residues: Float32Array[];
  private readonly scratch: Float32Array[];
  private gains: number[] = [];
  /** The frames emitted since the last reset, which is the number of the next input frame due. */
  private emitted = 0;
  private changeFrame = 0;
  private resumeFrame = Number.NEGATIVE_INFINITY;
  private reported: number;
  private reportedAt = Number.NEGATIVE_INFINITY;
  private quickChanges = 0;

  /** `input` holds the frames, in `format`, whose output is still to come. */
  constructor(filter: RunningFilter, input: MarkedQueue, format: Format) {
    const { channels, sampleRate } = filter.outputFormat;
    const arrays = (): Float32Array[] =>
      Array.from({ length: channels }, () => new Float32Array(JOIN_FRAMES));
    this.filter = filter;
    this.input = input;
    this.hasDry = sameFormat(format, filter.outputFormat);
    this.settleFrames = SETTLE_SECONDS * sampleRate;
    this.recentWet = arrays();
    this.recentDry = arrays();
    this.residues = arrays();
    this.scratch = arrays();
    this.reported = filter.latency;
  }

  /**
   * Call it before each block that the filter forwards. If the latency has changed, it emits the
   * frames up to `forwarded`, and returns the new latency, which is how many frames to drop next.
   */
  follow(forwarded: number, emit: Emit): number | undefined {
    const latency = this.filter.reportedLatency();
    const isSettled = forwarded - this.reportedAt >= this.settleFrames;
    if (isSettled) this.quickChanges = 0;
    if (latency !== this.reported) {
      [this.reported, this.reportedAt] = [latency, forwarded];
      this.quickChanges++;
    }
    if (latency === this.filter.latency || this.quickChanges > MAX_QUICK_CHANGES) return undefined;
    this.filter.latency = latency;
    if (forwarded === 0) return latency;
    this.beginBridge(forwarded);
    while (this.emitted < forwarded) this.join(forwarded - this.emitted, emit);
    return latency;
  }

  /** Emits the filter's output, which is faded in after a change. */
  pass(samples: readonly Float32Array[], frames: number, offset: number, emit: Emit): void {
    const fading = Math.min(frames, Math.max(0, this.resumeFrame + JOIN_FRAMES - this.emitted));
    if (fading > 0) this.join(fading, emit, samples, offset);
    if (frames > fading) this.send(samples, frames - fading, offset + fading, emit);
  }

  reset(): void {
    for (const history of [...this.recentWet, ...this.recentDry]) history.fill(0);
    this.emitted = 0;
    this.resumeFrame = Number.NEGATIVE_INFINITY;
    this.reportedAt = Number.NEGATIVE_INFINITY;
  }

  private beginBridge(resumeFrame: number): void {
    this.changeFrame = this.emitted;
    this.resumeFrame = resumeFrame;
    this.gains = this.recentWet.map((wet, c) => {
      const dry = this.recentDry[c];
      const gain = this.emitted === 0 ? 0 : matchingGain(wet, dry);
      for (let i = 0; i < JOIN_FRAMES; i++) this.residues[c][i] = wet[i] - gain * dry[i];
      return gain;
    });
  }

  /** Emits up to one join's length of the scaled input, mixed with `wet` once that has resumed. */
  private join(frames: number, emit: Emit, wet?: readonly Float32Array[], offset = 0): void {
    const count = Math.min(frames, JOIN_FRAMES);
    const first = this.dryIndex(count);
    this.scratch.forEach((out, c) => {
      for (let i = 0; i < count; i++) {
        const frame = this.emitted + i;
        const dry = first === undefined ? 0 : this.input.audio.channels[c][first + i];
        const bridge = this.gains[c] * dry + this.residue(c, frame - this.changeFrame);
        const share = wet ? fadeIn(frame - this.resumeFrame) : 0;
        out[i] = wet ? bridge + share * (wet[c][offset + i] - bridge) : bridge;
      }
    });
    this.send(this.scratch, count, 0, emit);
  }

  /** The residue is mirrored about its last sample, which keeps its value and slope, and faded. */
  private residue(channel: number, frame: number): number {
    const past = this.residues[channel];
    const last = JOIN_FRAMES - 1;
    if (frame >= last) return 0;
    return (2 * past[last] - past[last - 1 - frame]) * (1 - fadeIn(frame));
  }

  /** Where the next `frames` of input lie in their queue's arrays, if they are all there. */
  private dryIndex(frames: number): number | undefined {
    const { head, tail, audio } = this.input;
    const isHeld = this.hasDry && this.emitted >= head && this.emitted + frames <= tail;
    return isHeld ? audio.start + this.emitted - head : undefined;
  }

  private send(samples: readonly Float32Array[], frames: number, offset: number, emit: Emit): void {
    const first = this.dryIndex(frames);
    for (let c = 0; c < samples.length; c++) {
      remember(this.recentWet[c], samples[c], offset, frames);
      if (first === undefined) this.recentDry[c].fill(0);
      else remember(this.recentDry[c], this.input.audio.channels[c], first, frames);
    }
    this.emitted += frames;
    emit(samples, frames, offset);
  }
}
