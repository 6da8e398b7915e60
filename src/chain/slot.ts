import { BlockBuffer, partOf, sameFormat } from '../dsp/block-buffer.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import { type Branch, DryBranch } from './branch.js';
import { BranchFade } from './branch-fade.js';
import type { EventScheduler } from './event-scheduler.js';
import { FilterBranch } from './filter-branch.js';
import type { Links } from './links/linked-param.js';
import { MidiRoute } from './midi/route.js';
import type { Sequencer } from './midi/sequencer.js';

/** A filter that holds more than this is bypassed at once, without playing out what it holds. */
const LONG_HOLD_SECONDS = 0.25;
/**
 * A backlog leaves at this many times the pace of the input. In one burst it would keep the later
 * filters busy for longer than the device can wait, and put their edits off too.
 */
const BACKLOG_PACE = 3;

/** The stream that a slot is inserted into. */
interface Stream {
  maxFrames: number;
  sink: Sink;
  sequencer: Sequencer;
  isFlowing: boolean;
}

/**
 * One position in the chain. When its filter is replaced or bypassed, it crossfades from the branch
 * that is playing to the new one, without losing or repeating a frame.
 */
export class Slot implements Sink {
  readonly format: Format;
  readonly outFormat: Format;
  /** The next slot or the output. It must consume each block whole. */
  next: Sink;
  isBypassed = false;
  /** Whether it was removed from the chain. It stays in the path until it has faded out. */
  isRemoved = false;
  /** The marker at which the next fade is to start, in step with another slot's. */
  fadeMarker: number | undefined;
  readonly midi = new MidiRoute();
  links: Links | undefined;
  private filter: FilterBranch | undefined;
  private readonly sequencer: Sequencer;
  private readonly dry: DryBranch;
  private readonly input: BlockBuffer;
  private readonly output: BlockBuffer;
  private playing: Branch;
  private fade: BranchFade | undefined;
  /** Whether an edit has left seconds of audio queued in the slot. */
  private hasBacklog = false;
  private isFlowing: boolean;

  constructor(format: Format, outFormat: Format, stream: Stream) {
    const { maxFrames, sink, sequencer, isFlowing } = stream;
    this.sequencer = sequencer;
    this.format = format;
    this.outFormat = outFormat;
    this.next = sink;
    this.isFlowing = isFlowing;
    this.input = new BlockBuffer(format, maxFrames);
    this.output = new BlockBuffer(outFormat, maxFrames);
    this.dry = new DryBranch(format, outFormat);
    this.playing = this.dry;
  }

  get branch(): FilterBranch | undefined {
    return this.filter;
  }

  /** The scheduler of the filter instance that is playing or fading in. */
  get activeScheduler(): EventScheduler | undefined {
    return this.schedulerOf(this.fade?.to ?? this.playing);
  }

  /** Whether it holds no filter and no audio, so that leaving it out changes nothing. */
  get isVacant(): boolean {
    return !this.filter && !this.fade && !this.hasBacklog && this.playing === this.dry;
  }

  /**
   * The past frames that decide what it does after a `reset`. It is infinite during a fade, and before
   * one between two instances, since the old instance must stay until the new one has proved sound.
   */
  get memory(): number {
    const { playing, wanted } = this;
    if (this.fade || this.hasBacklog || this.format.sampleRate !== this.outFormat.sampleRate)
      return Infinity;
    if (!(wanted instanceof FilterBranch)) return 0;
    return playing === wanted || playing === this.dry ? wanted.memory : Infinity;
  }

  /** Whether no edit is under way, and it sounds the same however early its audio is made. */
  get ignoresClock(): boolean {
    const { playing } = this;
    if (this.fade || this.hasBacklog || playing !== this.wanted) return false;
    return !(playing instanceof FilterBranch) || Boolean(playing.setup.code.ignoresClock);
  }

  /** Replaces the filter. The previous one is closed once it has faded out. */
  setBranch(branch: FilterBranch | undefined): void {
    const previous = this.filter;
    this.filter = branch;
    if (branch?.scheduler) branch.scheduler.sequencer = this.sequencer;
    if (previous) this.release(previous);
    if (!this.isFlowing) this.jump();
  }

  /** Restores the filter that the given one was to replace, unless the new one has been heard. */
  revert(branch: FilterBranch): FilterBranch | undefined {
    const { fade } = this;
    const isFadingIn = fade?.to === branch;
    if (branch !== this.filter || (isFadingIn && fade.isAudible)) return undefined;
    const previous = fade && !isFadingIn ? fade.to : this.playing;
    if (!(previous instanceof FilterBranch) || previous.fault !== undefined) return undefined;
    this.filter = previous;
    if (isFadingIn) this.fade = undefined;
    return previous;
  }

  playSamples(block: Block): number {
    const { frames } = block;
    if (!this.isFlowing) this.jump();
    this.isFlowing = true;
    this.dropUnwantedFade();
    if (!this.fade && this.playing !== this.wanted) this.beginFade(block.marker);
    for (let offset = 0; offset < frames; ) {
      const count = Math.min(frames - offset, this.activeScheduler?.maxFrames ?? frames);
      const subBlock = count === frames ? block : partOf(block, offset, count);
      this.deliverMidi(subBlock.marker, subBlock.marker + (count - 0.5) / this.format.sampleRate);
      (this.fade ?? this.playing).push(subBlock);
      this.midi.close();
      this.forward(count);
      offset += count;
    }
    return frames;
  }

  /** Outputs about `frames` of what is held. Returns false when done. */
  drain(frames: number): boolean {
    if (!this.isFlowing) return false;
    if (this.hasBacklog && this.forward(frames)) return true;
    const { fade } = this;
    const { endMarker } = this.sequencer;
    const count = Math.min(frames, this.activeScheduler?.maxFrames ?? frames);
    this.deliverMidi(endMarker, Number.POSITIVE_INFINITY);
    const hasMore = this.playing.drain(count);
    const fadeHasMore = fade?.to.drain(count) ?? false;
    this.midi.close();
    if (this.forward(frames)) return true;
    if (this.fade !== fade || hasMore || fadeHasMore) return true;
    // The stream ended before the fade did, so the old branch plays to the end.
    this.fade = undefined;
    if (fade) this.release(fade.to);
    this.forward(Number.POSITIVE_INFINITY);
    this.midi.finish(endMarker);
    this.isFlowing = false;
    return false;
  }

  reset(): void {
    this.midi.reset();
    this.isFlowing = false;
    this.jump();
  }

  close(): void {
    for (const branch of [this.playing, this.fade?.to, this.filter]) {
      if (branch instanceof FilterBranch) branch.close();
    }
  }

  private get wanted(): Branch {
    return this.isBypassed ? this.dry : (this.filter ?? this.dry);
  }

  private schedulerOf(branch: Branch | undefined): EventScheduler | undefined {
    const scheduler = branch instanceof FilterBranch ? branch.scheduler : undefined;
    if (scheduler) scheduler.links = this.links;
    return scheduler;
  }

  private deliverMidi(marker: number, endMarker: number): void {
    // Markers do not advance during a tail, so each instance keeps its own time.
    const due = endMarker > this.sequencer.endMarker ? Number.POSITIVE_INFINITY : endMarker;
    this.midi.open(marker, due, this.activeScheduler, this.schedulerOf(this.fade?.from));
  }

  private jump(): void {
    const left = [this.playing, this.fade?.to];
    this.fade = undefined;
    this.fadeMarker = undefined;
    this.hasBacklog = false;
    this.playing = this.wanted;
    this.restart(this.playing);
    for (const branch of left) if (branch) this.release(branch);
  }

  private beginFade(marker: number): void {
    const delaySeconds = this.fadeMarker === undefined ? undefined : this.fadeMarker - marker;
    const { wanted } = this;
    this.fadeMarker = undefined;
    // An instrument starts from silence, and a fade would only blunt its first note.
    const isInstrument = wanted instanceof FilterBranch && wanted.setup.code.isInstrument;
    if (isInstrument && this.playing === this.dry && sameFormat(this.format, this.outFormat)) {
      this.jump();
      return;
    }
    this.restart(wanted);
    this.fade = new BranchFade(this.playing, wanted, this.input, this.output, delaySeconds);
    const held = this.playing instanceof FilterBranch ? this.playing.heldInput : undefined;
    if (!held || wanted !== this.dry || delaySeconds !== undefined) return;
    if (held.length <= LONG_HOLD_SECONDS * this.format.sampleRate) return;
    this.fade.startFrom(held);
    this.hasBacklog = true;
  }

  /** Gives up a filter that is bypassed, removed or replaced while it is still filling up. */
  private dropUnwantedFade(): void {
    const { fade } = this;
    if (!fade?.isPostponed || fade.isAudible || fade.to === this.wanted) return;
    this.fade = undefined;
    this.hasBacklog = true;
    this.release(fade.to);
  }

  /** Resets a used branch. A new one is not reset, which could undo its restored state. */
  private restart(branch: Branch): void {
    if (branch.out.tail > 0 || branch.pendingFrames > 0) branch.reset();
  }

  /** Passes on what is ready. Returns true if it kept some of a backlog for later. */
  private forward(inputFrames: number): boolean {
    const pace = (BACKLOG_PACE * this.outFormat.sampleRate) / this.format.sampleRate;
    let allowed = this.hasBacklog ? Math.ceil(pace * inputFrames) : Number.POSITIVE_INFINITY;
    while (this.fade) {
      const { fade } = this;
      const block = fade.take(allowed);
      if (!block) return allowed === 0;
      allowed -= block.frames;
      this.next.playSamples(block);
      if (fade.isDone) {
        this.fade = undefined;
        this.playing = fade.to;
        this.release(fade.from);
      }
    }
    const { out } = this.playing;
    while (out.length > 0 && allowed > 0) {
      const frames = Math.min(out.length, this.output.maxFrames, allowed);
      allowed -= frames;
      this.next.playSamples(out.shift(this.output, frames));
    }
    this.hasBacklog = out.length > 0;
    return this.hasBacklog;
  }

  private release(branch: Branch): void {
    const isInUse = branch === this.filter || branch === this.playing || branch === this.fade?.to;
    if (!isInUse && branch instanceof FilterBranch) branch.close();
  }
}
