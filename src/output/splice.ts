import { partOf } from '../dsp/block-buffer.js';
import type { Block } from '../plugin/index.js';

/** Joins audio that the chain makes for a second time to what it made the first time. */
export class Splice {
  private skipFrames: number;
  private old: readonly Float32Array[] = [];
  private fadedFrames = 0;

  /** The first `skipFrames` frames that arrive lie before the join, and are dropped. */
  constructor(skipFrames: number) {
    this.skipFrames = skipFrames;
  }

  /** Moves the join `laterFrames` on, and sets the earlier audio that fades out from there. */
  fadeFrom(old: readonly Float32Array[], laterFrames: number): void {
    this.old = old;
    this.skipFrames += laterFrames;
  }

  get isDone(): boolean {
    return this.skipFrames === 0 && this.fadedFrames === this.old[0]?.length;
  }

  /** Returns the part of `block` after the join, if any. Audio that has not changed stays exact. */
  join(block: Block): Block | undefined {
    const skipped = Math.min(this.skipFrames, block.frames);
    this.skipFrames -= skipped;
    if (skipped === block.frames) return undefined;
    const rest = partOf(block, skipped, block.frames - skipped);
    const { old, fadedFrames } = this;
    const fadeFrames = old[0]?.length ?? 0;
    const frames = Math.min(rest.frames, fadeFrames - fadedFrames);
    for (const [c, channel] of rest.samples.entries()) {
      for (let i = 0; i < frames; i++) {
        const before = old[c][fadedFrames + i];
        channel[i] = before + ((channel[i] - before) * (fadedFrames + i + 1)) / fadeFrames;
      }
    }
    this.fadedFrames += frames;
    return rest;
  }
}
