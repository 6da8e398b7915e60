import { FrameQueue } from '../../dsp/frame-queue.js';
import type { Block, MidiEvent } from '../../plugin/index.js';
import type { BlockRunner } from './block-runner.js';

export const STEP_FRAMES = 64;
export const ALIGNMENT_LATENCY = STEP_FRAMES - 1;

/**
 * Runs a synth so that each event begins a run, and each run is a whole number of steps unless an
 * event ends it. Some synths, such as LTS, work in steps counted from the start of a run. They lose
 * an event that falls in the last step, and would sound different for each length of block.
 */
export class AlignedRuns {
  private readonly runner: BlockRunner;
  private readonly scratch: Float32Array[];
  private readonly output = new FrameQueue(2);
  /** The frame of the current block up to which the synth has run. It is negative if it lags. */
  private done = 0;
  private readonly waiting: MidiEvent[] = [];

  constructor(runner: BlockRunner, maxRunFrames: number) {
    this.runner = runner;
    this.scratch = [new Float32Array(maxRunFrames), new Float32Array(maxRunFrames)];
    this.output.pushSilence(ALIGNMENT_LATENCY);
  }

  midi(event: MidiEvent): undefined {
    this.waiting.push(event);
  }

  render({ samples, frames }: Block): void {
    for (const { frame, data } of this.waiting) {
      this.run(Math.min(frame, frames - 1) - this.done);
      this.runner.midi({ frame: 0, data });
    }
    this.waiting.length = 0;
    this.run(STEP_FRAMES * Math.floor((frames - this.done) / STEP_FRAMES));
    this.done -= frames;
    this.output.shift(samples, frames);
  }

  reset(): void {
    this.waiting.length = this.done = 0;
    this.output.clear();
    this.output.pushSilence(ALIGNMENT_LATENCY);
    this.runner.reset();
  }

  private run(frames: number): void {
    if (frames <= 0) return;
    this.runner.run(this.scratch, this.scratch, frames);
    this.output.push(this.scratch, frames);
    this.done += frames;
  }
}
