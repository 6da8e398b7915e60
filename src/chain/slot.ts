import type { Block, Format, Sink } from '../plugin/index.js';
import { BlockBuffer } from './block-buffer.js';
import { Crossfade } from './crossfade.js';
import { FilterLane } from './filter-lane.js';
import { DryLane, type Lane } from './lane.js';

/**
 * One place in the chain. It is told which filter belongs there and whether to bypass it, and
 * gets from what is playing to that by crossfades, without losing or repeating a frame.
 */
export class Slot implements Sink {
  readonly format: Format;
  readonly outFormat: Format;
  /** Takes whole blocks. */
  next: Sink;
  isBypassed = false;
  /** No longer part of the chain, but still in the path until it has faded out. */
  isRemoved = false;
  /** The marker at which the next fade is to start, in step with another slot's. */
  fadeMarker: number | undefined;
  private filter: FilterLane | undefined;
  private readonly dry: DryLane;
  private readonly input: BlockBuffer;
  private readonly output: BlockBuffer;
  private playing: Lane;
  private fade: Crossfade | undefined;
  private isFlowing: boolean;

  constructor(format: Format, outFormat: Format, maxFrames: number, next: Sink, isFlowing = false) {
    this.format = format;
    this.outFormat = outFormat;
    this.next = next;
    this.isFlowing = isFlowing;
    this.input = new BlockBuffer(format, maxFrames);
    this.output = new BlockBuffer(outFormat, maxFrames);
    this.dry = new DryLane(format, outFormat);
    this.playing = this.dry;
  }

  get lane(): FilterLane | undefined {
    return this.filter;
  }

  /** Whether it holds no filter and no audio, so that leaving it out changes nothing. */
  get isVacant(): boolean {
    return !this.filter && !this.fade && this.playing === this.dry;
  }

  /** The lane that was there is closed once it has faded out. */
  setLane(lane: FilterLane | undefined): void {
    const previous = this.filter;
    this.filter = lane;
    if (previous) this.release(previous);
    if (!this.isFlowing) this.jump();
  }

  /** Goes back to the filter that `lane` was to replace, if none of `lane` has been heard yet. */
  revert(lane: FilterLane): FilterLane | undefined {
    const { fade } = this;
    const isFadingIn = fade?.to === lane;
    if (lane !== this.filter || (isFadingIn && fade.isAudible)) return undefined;
    const previous = fade && !isFadingIn ? fade.to : this.playing;
    if (!(previous instanceof FilterLane) || previous.fault !== undefined) return undefined;
    this.filter = previous;
    if (isFadingIn) this.fade = undefined;
    return previous;
  }

  playSamples(block: Block): number {
    const { frames } = block;
    if (!this.isFlowing) this.jump();
    this.isFlowing = true;
    if (!this.fade && this.playing !== this.wanted) this.beginFade(block.marker);
    (this.fade ?? this.playing).push(block);
    this.forward();
    return frames;
  }

  /** Works off about `frames` of what is held. False once all is out. */
  drain(frames: number): boolean {
    if (!this.isFlowing) return false;
    const { fade } = this;
    const hasMore = this.playing.drain(frames);
    const fadeHasMore = fade?.to.drain(frames) ?? false;
    this.forward();
    if (this.fade !== fade || hasMore || fadeHasMore) return true;
    // The music ended before the fade could: what is left of the old lane is the rest.
    this.fade = undefined;
    if (fade) this.release(fade.to);
    this.forward();
    this.isFlowing = false;
    return false;
  }

  reset(): void {
    this.isFlowing = false;
    this.jump();
  }

  close(): void {
    for (const lane of [this.playing, this.fade?.to, this.filter]) {
      if (lane instanceof FilterLane) lane.close();
    }
  }

  private get wanted(): Lane {
    return this.isBypassed ? this.dry : (this.filter ?? this.dry);
  }

  private jump(): void {
    const left = [this.playing, this.fade?.to];
    this.fade = undefined;
    this.fadeMarker = undefined;
    this.playing = this.wanted;
    this.restart(this.playing);
    for (const lane of left) if (lane) this.release(lane);
  }

  private beginFade(marker: number): void {
    const delaySeconds = this.fadeMarker === undefined ? undefined : this.fadeMarker - marker;
    const { wanted } = this;
    this.fadeMarker = undefined;
    this.restart(wanted);
    this.fade = new Crossfade(this.playing, wanted, this.input, this.output, delaySeconds);
  }

  /** A new instance is spared the `reset`, which could undo the state just restored to it. */
  private restart(lane: Lane): void {
    if (lane.out.tail > 0 || lane.owedFrames > 0) lane.reset();
  }

  private forward(): void {
    while (this.fade) {
      const { fade } = this;
      const block = fade.take();
      if (!block) return;
      this.next.playSamples(block);
      if (fade.isDone) {
        this.fade = undefined;
        this.playing = fade.to;
        this.release(fade.from);
      }
    }
    const { out } = this.playing;
    while (out.length > 0) {
      this.next.playSamples(out.shift(this.output, Math.min(out.length, this.output.maxFrames)));
    }
  }

  private release(lane: Lane): void {
    const isInUse = lane === this.filter || lane === this.playing || lane === this.fade?.to;
    if (!isInUse && lane instanceof FilterLane) lane.close();
  }
}
