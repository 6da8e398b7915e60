import type { BlockBuffer } from '../dsp/block-buffer.js';
import type { MarkedQueue } from '../dsp/marked-queue.js';
import type { Block } from '../plugin/index.js';
import type { Branch } from './branch.js';

/** The new branch's input fades in before it is heard, so an echo has no hard edge to repeat. */
export const WARM_UP_SECONDS = 0.01;
const FADE_SECONDS = 0.02;
const MAX_LEVEL_RATIO = 30;
/** Once the old branch has waited this long for the new one, it plays on at `CATCH_UP_SHARE`. */
const MAX_WAIT_SECONDS = 0.1;
/** The share of the input that is played while a new branch that holds seconds back fills up. */
const CATCH_UP_SHARE = 1 / 3;

const smooth = (share: number): number => 0.5 - 0.5 * Math.cos(Math.PI * Math.min(1, share));

/**
 * Fades between two branches of a slot when the chain is edited. For the crossfade between tracks,
 * see input/crossfade.ts.
 */
export class BranchFade {
  readonly from: Branch;
  readonly to: Branch;
  /** Whether the fade has been put off, because the new branch is still filling up. */
  isPostponed = false;
  private readonly input: BlockBuffer;
  private readonly output: BlockBuffer;
  private readonly warmUpFrames: number;
  private readonly fadeFrames: number;
  private readonly isPaired: boolean;
  private fedFrames = 0;
  /** The output frames before the fade, which the old branch plays and the new branch drops. */
  private leadFrames: number;
  private dropFrames: number;
  private fadedFrames = 0;
  private levelRatio = 1;

  /** `delaySeconds` is given when another slot fades the opposite way at the same moment. */
  constructor(
    from: Branch,
    to: Branch,
    input: BlockBuffer,
    output: BlockBuffer,
    delaySeconds?: number,
  ) {
    this.from = from;
    this.to = to;
    this.input = input;
    this.output = output;
    const { sampleRate } = output.format;
    this.isPaired = delaySeconds !== undefined;
    this.warmUpFrames = Math.round(WARM_UP_SECONDS * input.format.sampleRate);
    this.fadeFrames = Math.round(FADE_SECONDS * sampleRate);
    this.dropFrames = Math.round(Math.max(WARM_UP_SECONDS, delaySeconds ?? 0) * sampleRate);
    const pendingFrames = Math.round((from.pendingFrames * sampleRate) / input.format.sampleRate);
    this.leadFrames = from.out.length + pendingFrames + this.dropFrames;
  }

  /** Whether any of the new branch's output has been passed on. */
  get isAudible(): boolean {
    return this.fadedFrames > 0;
  }

  get isDone(): boolean {
    return this.fadedFrames >= this.fadeFrames;
  }

  /**
   * Gives the new branch the input that the old one still holds, so that the fade does not wait for
   * the output of all that input. Call it before the first `push`.
   */
  startFrom(held: MarkedQueue): void {
    const { input } = this;
    for (let offset = 0; offset < held.length; offset += input.maxFrames)
      this.to.push(held.peek(input, Math.min(input.maxFrames, held.length - offset), offset));
    this.fedFrames = held.length;
    this.leadFrames = this.from.out.length + this.dropFrames;
  }

  push(block: Block): void {
    const copy = this.input.copyOf(block);
    const warming = Math.min(block.frames, this.warmUpFrames - this.fedFrames);
    for (const channel of copy.samples) {
      for (let i = 0; i < warming; i++)
        channel[i] *= smooth((this.fedFrames + i) / this.warmUpFrames);
    }
    this.fedFrames += block.frames;
    this.to.push(copy);
    this.from.push(block);
    this.postponeIfLate(block);
  }

  /** Starts the fade later, since the output would run dry while it waited for seconds of input. */
  private postponeIfLate({ frames, format }: Block): void {
    const { sampleRate } = this.output.format;
    const isLate =
      this.to.out.length <= this.dropFrames &&
      this.from.out.length - this.leadFrames > MAX_WAIT_SECONDS * sampleRate;
    if (!isLate || this.isPaired || this.isAudible) return;
    const extraFrames = Math.floor((CATCH_UP_SHARE * frames * sampleRate) / format.sampleRate);
    this.isPostponed = true;
    this.leadFrames += extraFrames;
    this.dropFrames += extraFrames;
  }

  /** Returns the next block of the mix, or undefined until both branches have delivered it. */
  take(maxFrames: number): Block | undefined {
    const [from, to] = [this.from.out, this.to.out];
    const dropped = Math.min(this.dropFrames, to.length);
    to.drop(dropped);
    this.dropFrames -= dropped;
    const ready = Math.min(from.length, this.output.maxFrames, maxFrames);
    if (this.leadFrames > 0) {
      const frames = Math.min(ready, this.leadFrames);
      this.leadFrames -= frames;
      return frames > 0 ? from.shift(this.output, frames) : undefined;
    }
    const frames = Math.min(ready, to.length, this.fadeFrames - this.fadedFrames);
    if (frames === 0) return undefined;
    const block = from.shift(this.output, frames);
    if (this.isPaired && !this.isAudible) this.measureLevels(block);
    for (let i = 0; i < frames; i++) {
      const share = this.share((this.fadedFrames + i + 1) / this.fadeFrames);
      for (let c = 0; c < block.samples.length; c++) {
        const old = block.samples[c][i];
        block.samples[c][i] = old + share * (to.audio.channels[c][to.audio.start + i] - old);
      }
    }
    to.drop(frames);
    this.fadedFrames += frames;
    return block;
  }

  /**
   * The new branch's weight in the mix. When a filter moves, two fades run in series and their
   * gains multiply. Fading linearly in decibels keeps the level steady; fading in amplitude would
   * make it swell.
   */
  private share(progress: number): number {
    const ratio = this.levelRatio;
    if (Math.abs(ratio - 1) < 0.01) return smooth(progress);
    return (1 - ratio ** smooth(progress)) / (1 - ratio);
  }

  private measureLevels(block: Block): void {
    const { channels, start } = this.to.out.audio;
    let [fromEnergy, toEnergy] = [1e-12, 1e-12];
    for (let c = 0; c < channels.length; c++) {
      for (let i = 0; i < block.frames; i++) {
        fromEnergy += block.samples[c][i] ** 2;
        toEnergy += channels[c][start + i] ** 2;
      }
    }
    const ratio = Math.sqrt(toEnergy / fromEnergy);
    this.levelRatio = Math.min(MAX_LEVEL_RATIO, Math.max(1 / MAX_LEVEL_RATIO, ratio));
  }
}
