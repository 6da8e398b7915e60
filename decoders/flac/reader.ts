import { setImmediate } from 'node:timers/promises';
import type { Block, Blocks } from './blocks.js';
import { MAX_GAP_SECONDS, type Timeline } from './timeline.js';

/** While decoding up to a distant start, the reader yields after this many blocks. */
const BLOCKS_PER_YIELD = 64;

/**
 * Delivers the audio in order, replaces lost blocks with silence, and reports damage at the end.
 */
export class Reader {
  readonly #blocks: Blocks;
  readonly #timeline: Timeline;
  readonly #sampleRate: number;
  /** True for a radio stream, which is joined at any point and may have errors. */
  readonly #isStream: boolean;
  readonly #startFrame: number;
  /** The next frame to deliver. */
  #frame: number;
  /** The range of frames in the latest block. Any from `#frame` up to its start were lost. */
  #blockStart: number;
  #blockEnd: number;
  /** How far the blocks' numbering has run ahead of the track's frames because of splices. */
  #splicedFrames = 0;
  #firstLoss?: number;
  #lostFrames = 0;

  /** The next block is expected to start at `blockFrame`. */
  constructor(blocks: Blocks, timeline: Timeline, blockFrame: number, startFrame: number) {
    this.#blocks = blocks;
    this.#timeline = timeline;
    this.#sampleRate = blocks.info.format.sampleRate;
    this.#isStream = blocks.input.source.size === undefined;
    this.#startFrame = startFrame;
    this.#frame = startFrame;
    this.#blockStart = blockFrame;
    this.#blockEnd = blockFrame;
  }

  /** Works out where in the track the block that was just decoded belongs. */
  accept(block: Block): void {
    let gap = this.#timeline.frameOf(block) - this.#splicedFrames - this.#blockEnd;
    if (gap < 0 || gap > MAX_GAP_SECONDS * this.#sampleRate || this.#isStream) {
      this.#splicedFrames += gap;
      gap = 0;
    }
    this.#blockStart = this.#blockEnd + gap;
    this.#blockEnd = this.#blockStart + block.frames;
    const lostFrames = Math.min(gap, this.#blockStart - this.#frame);
    if (lostFrames > 0) {
      this.#firstLoss ??= this.#frame;
      this.#lostFrames += lostFrames;
    }
  }

  /** Reads like `DecoderInstance.read`. */
  async read(into: Float32Array[]): Promise<number> {
    this.#blocks.input.assertOpen();
    for (let count = 1; this.#frame >= this.#blockEnd; count++) {
      if (count % BLOCKS_PER_YIELD === 0) await setImmediate();
      const block = await this.#blocks.next();
      if (!block) return this.#finish();
      this.accept(block);
    }
    let filled = this.#fill(into, 0);
    while (filled < into[0].length) {
      const block = this.#blocks.poll();
      if (!block) break;
      this.accept(block);
      filled = this.#fill(into, filled);
    }
    return filled;
  }

  /** Fills `into` from `at`, up to the end of the latest block; returns how far it is filled. */
  #fill(into: Float32Array[], at: number): number {
    const total = Math.min(into[0].length - at, this.#blockEnd - this.#frame);
    const silent = Math.min(total, Math.max(0, this.#blockStart - this.#frame));
    if (silent > 0) for (const channel of into) channel.fill(0, at, at + silent);
    const from = this.#frame + silent - this.#blockStart;
    if (total > silent) this.#blocks.copy(from, total - silent, into, at + silent);
    this.#frame += total;
    return at + total;
  }

  #finish(): 0 {
    const { declaredFrames } = this.#timeline;
    const time = (frames: number): string => `${(frames / this.#sampleRate).toFixed(2)} s`;
    const reached = time(this.#blockEnd);
    if (this.#blocks.hasOtherFormat) {
      throw new Error('its rate or channels change on the way, and that part was left out');
    }
    if (declaredFrames && Math.max(this.#blockEnd, this.#startFrame) < declaredFrames) {
      throw new Error(
        `it is truncated or damaged: only ${reached} of ${time(declaredFrames)} could be read`,
      );
    }
    if (this.#firstLoss !== undefined) {
      const lost = `${Math.ceil((1000 * this.#lostFrames) / this.#sampleRate)} ms`;
      throw new Error(
        `it is damaged: silence stands in for ${lost} of audio, first at ${time(this.#firstLoss)}`,
      );
    }
    if (this.#blocks.isBroken && !this.#isStream && this.#blockEnd !== declaredFrames) {
      throw new Error(`it is truncated or damaged: the audio breaks off at ${reached}`);
    }
    return 0;
  }
}
