import type { Block } from 'chainplay/plugin';
import type { GraphShape } from './probe.js';

/** How much more than at first a graph may seem to hold, before audio counts as left out. */
const SLACK_SECONDS = 1.5;

/**
 * Tells the source time of the output of a graph that changes length. ffmpeg's timestamps cannot,
 * since such filters number their output afresh.
 */
export class SourceClock {
  private readonly shape: GraphShape;
  /** The marker of each block that is not yet passed, by the seconds of input before it. */
  private readonly marks: { seconds: number; marker: number }[] = [];
  private inputSeconds = 0;
  /** The seconds of input that the output so far stands for. */
  private passedSeconds = 0;
  private firstHeldSeconds: number | undefined;

  constructor(shape: GraphShape) {
    this.shape = shape;
  }

  noteInput({ marker, frames, format }: Block): void {
    this.marks.push({ seconds: this.inputSeconds, marker });
    this.inputSeconds += frames / format.sampleRate;
  }

  /** Returns the marker of the next `frames` of output. `waitingFrames` more are ready after them. */
  advance(frames: number, waitingFrames: number): number {
    const { marks, shape } = this;
    const secondsPerFrame = shape.speed / shape.outputFormat.sampleRate;
    const readySeconds = (frames + waitingFrames) * secondsPerFrame;
    const heldSeconds = this.inputSeconds - this.passedSeconds - readySeconds;
    // What a graph that drops audio seems to hold at first may be the silence that it has removed.
    this.firstHeldSeconds ??= shape.dropsAudio ? 0 : heldSeconds;
    this.passedSeconds += Math.max(0, heldSeconds - this.firstHeldSeconds - SLACK_SECONDS);
    const seconds = Math.min(this.passedSeconds, this.inputSeconds);
    this.passedSeconds = seconds + frames * secondsPerFrame;
    while (marks.length > 1 && marks[1].seconds <= seconds) marks.shift();
    const [mark, later] = marks;
    const slope = later ? (later.marker - mark.marker) / (later.seconds - mark.seconds) : 1;
    return mark.marker + (seconds - mark.seconds) * slope;
  }
}
