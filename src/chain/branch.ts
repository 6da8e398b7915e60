import { FormatConverter } from '../dsp/format-converter.js';
import { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block, Format } from '../plugin/index.js';

/**
 * A signal path through a slot, dry or wet. Its output is aligned with its input, whatever its
 * latency.
 */
export interface Branch {
  readonly out: MarkedQueue;
  /** The input frames whose output is still to come. */
  readonly pendingFrames: number;
  push(block: Block): void;
  /** After the last block, outputs about `frames` of what is held. Returns false when done. */
  drain(frames: number): boolean;
  reset(): void;
}

/** The branch that bypasses the filter, and only converts the format. */
export class DryBranch implements Branch {
  readonly out: MarkedQueue;
  private readonly converter: FormatConverter;
  private readonly rateRatio: number;
  /** Where in `out` the next input frame belongs; a resampler delivers it a little later. */
  private nextFrame: number;

  constructor(format: Format, outFormat: Format, out = new MarkedQueue(outFormat)) {
    this.out = out;
    this.converter = new FormatConverter(format, outFormat);
    this.rateRatio = outFormat.sampleRate / format.sampleRate;
    this.nextFrame = out.tail;
  }

  get pendingFrames(): number {
    return (this.nextFrame - this.out.tail) / this.rateRatio;
  }

  push(block: Block): void {
    this.out.markers.add(this.nextFrame, block.marker);
    this.nextFrame += block.frames * this.rateRatio;
    this.converter.process(block.samples, block.frames, this.out.audio);
  }

  drain(): boolean {
    this.converter.drain(this.out.audio);
    return false;
  }

  reset(): void {
    this.converter.reset();
    this.out.clear();
    this.nextFrame = 0;
  }
}
