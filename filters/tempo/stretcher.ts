import { FrameQueue } from 'chainplay/dsp';
import type { Block, Format } from 'chainplay/plugin';
import { SpliceFinder } from './splice-finder.js';

const HOP_SECONDS = 0.02;
/**
 * How far a splice may move in each direction. The range spans a cycle of a bass guitar's low E.
 */
const TOLERANCE_SECONDS = 0.013;
/** This much input is kept beyond each hop, to fade out from if the input ends there. */
const SPARE_SECONDS = 0.005;
/** An upper bound on the input held between blocks, at the highest rate. */
const MAX_HELD_SECONDS = 0.25;

/**
 * Changes tempo by waveform-similarity overlap-add (WSOLA). The input is copied a hop at a time
 * while the read position stays within the tolerance of the ideal one. It then crossfades to the
 * best match within the tolerance. Positions are input frames since the last reset.
 */
export class Stretcher {
  /** The samples of the latest hop. */
  readonly output: Float32Array[];
  /** The ideal input position of the next hop, from the rate alone. */
  position = 0;
  /** The number of input frames received so far. */
  inputFrames = 0;
  private readonly hopFrames: number;
  private readonly toleranceFrames: number;
  private readonly reachFrames: number;
  private readonly input: FrameQueue;
  private readonly finder: SpliceFinder;
  private readonly fade: Float64Array;
  /** The frame after the last one copied. */
  private cursor = 0;
  private droppedFrames = 0;

  constructor({ sampleRate, channels }: Format, maxFrames: number) {
    const hop = Math.round(HOP_SECONDS * sampleRate);
    this.hopFrames = hop;
    this.toleranceFrames = Math.round(TOLERANCE_SECONDS * sampleRate);
    this.reachFrames = hop + Math.round(SPARE_SECONDS * sampleRate);
    const mostQueued = maxFrames + Math.ceil(MAX_HELD_SECONDS * sampleRate);
    this.input = new FrameQueue(channels, 2 * mostQueued);
    this.finder = new SpliceFinder(channels, sampleRate, hop + 2 * this.toleranceFrames);
    this.output = Array.from({ length: channels }, () => new Float32Array(hop));
    this.fade = new Float64Array(hop).map((_, i) => 0.5 - 0.5 * Math.cos((Math.PI * i) / hop));
  }

  push(block: Block): void {
    this.input.push(block.samples, block.frames);
    this.inputFrames += block.frames;
  }

  /** Fills `output` with the next hop. Returns false if more input is needed first. */
  hop(rate: number): boolean {
    const centre = Math.round(this.position);
    const high = centre + this.toleranceFrames;
    const needed = Math.max(
      high + this.reachFrames,
      this.cursor + this.hopFrames,
      this.position + rate * this.hopFrames,
    );
    if (needed > this.inputFrames) return false;
    this.copy(high, this.hopFrames, rate);
    return true;
  }

  /** Makes a hop after the input has ended. Returns the frames put in `output`, or 0 at the end. */
  lastHop(rate: number): number {
    const owed = Math.round((this.inputFrames - this.position) / rate);
    if (owed <= 0) return 0;
    const frames = Math.min(owed, this.hopFrames);
    const high = Math.min(
      Math.round(this.position) + this.toleranceFrames,
      this.inputFrames - Math.min(owed, this.reachFrames),
    );
    // An input shorter than a hop has too little to repeat, and is followed by silence.
    if (high < 0) this.input.pushSilence(frames);
    this.copy(Math.max(0, high), frames, rate);
    return frames;
  }

  reset(): void {
    this.input.clear();
    this.position = this.inputFrames = this.cursor = this.droppedFrames = 0;
  }

  /** Makes `frames` of output from input that starts no later than `high`. */
  private copy(high: number, frames: number, rate: number): void {
    const { cursor, input, fade, hopFrames } = this;
    const base = input.start - this.droppedFrames;
    const low = Math.max(this.droppedFrames, high - 2 * this.toleranceFrames);
    let start = cursor;
    let overlap = 0;
    if (cursor < low || cursor > high) {
      overlap = Math.max(0, Math.min(frames, this.inputFrames - cursor));
      start = this.finder.find(input.channels, base + cursor, overlap, base + low, base + high);
      start -= base;
    }
    for (let c = 0; c < this.output.length; c++) {
      const from = input.channels[c];
      const into = this.output[c];
      for (let i = 0; i < overlap; i++) {
        const old = from[base + cursor + i];
        const share = fade[Math.floor((i * hopFrames) / overlap)];
        into[i] = old + share * (from[base + start + i] - old);
      }
      for (let i = overlap; i < frames; i++) into[i] = from[base + start + i];
    }
    this.cursor = start + frames;
    this.position += rate * frames;
    this.forget();
  }

  /** Drops old input, but keeps what the final hops need to search back from the end. */
  private forget(): void {
    const searched = Math.floor(this.position) - 2 * this.toleranceFrames - this.reachFrames;
    const frames = Math.min(this.cursor, searched) - this.droppedFrames;
    if (frames <= 0) return;
    this.input.drop(frames);
    this.droppedFrames += frames;
  }
}
