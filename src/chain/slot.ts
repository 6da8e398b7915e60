import { BlockBuffer, partOf, sameFormat } from '../dsp/block-buffer.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import { Crossfade } from './crossfade.js';
import type { EventScheduler } from './event-scheduler.js';
import { FilterLane } from './filter-lane.js';
import { DryLane, type Lane } from './lane.js';
import type { Links } from './links/follower.js';
import { MidiRoute } from './midi/route.js';
import type { Sequencer } from './midi/sequencer.js';

/** What a slot is put into. */
interface Stream {
  maxFrames: number;
  sink: Sink;
  sequencer: Sequencer;
  isFlowing: boolean;
}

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
  readonly midi = new MidiRoute();
  links: Links | undefined;
  private filter: FilterLane | undefined;
  private readonly sequencer: Sequencer;
  private readonly dry: DryLane;
  private readonly input: BlockBuffer;
  private readonly output: BlockBuffer;
  private playing: Lane;
  private fade: Crossfade | undefined;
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
    this.dry = new DryLane(format, outFormat);
    this.playing = this.dry;
  }

  get lane(): FilterLane | undefined {
    return this.filter;
  }

  /** The instance that is heard, or is fading in. */
  get speaker(): EventScheduler | undefined {
    return this.prompterOf(this.fade?.to ?? this.playing);
  }

  /** Whether it holds no filter and no audio, so that leaving it out changes nothing. */
  get isVacant(): boolean {
    return !this.filter && !this.fade && this.playing === this.dry;
  }

  /** The lane that was there is closed once it has faded out. */
  setLane(lane: FilterLane | undefined): void {
    const previous = this.filter;
    this.filter = lane;
    if (lane?.scheduler) lane.scheduler.sequencer = this.sequencer;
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
    for (let offset = 0; offset < frames; ) {
      const count = Math.min(frames - offset, this.speaker?.mostFrames ?? frames);
      const piece = count === frames ? block : partOf(block, offset, count);
      this.cue(piece.marker, piece.marker + (count - 0.5) / this.format.sampleRate);
      (this.fade ?? this.playing).push(piece);
      this.midi.close();
      this.forward();
      offset += count;
    }
    return frames;
  }

  /** Works off about `frames` of what is held. False once all is out. */
  drain(frames: number): boolean {
    if (!this.isFlowing) return false;
    const { fade } = this;
    const { endMarker } = this.sequencer;
    const count = Math.min(frames, this.speaker?.mostFrames ?? frames);
    this.cue(endMarker, Number.POSITIVE_INFINITY);
    const hasMore = this.playing.drain(count);
    const fadeHasMore = fade?.to.drain(count) ?? false;
    this.midi.close();
    this.forward();
    if (this.fade !== fade || hasMore || fadeHasMore) return true;
    // The music ended before the fade could: what is left of the old lane is the rest.
    this.fade = undefined;
    if (fade) this.release(fade.to);
    this.forward();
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
    for (const lane of [this.playing, this.fade?.to, this.filter]) {
      if (lane instanceof FilterLane) lane.close();
    }
  }

  private get wanted(): Lane {
    return this.isBypassed ? this.dry : (this.filter ?? this.dry);
  }

  private prompterOf(lane: Lane | undefined): EventScheduler | undefined {
    const scheduler = lane instanceof FilterLane ? lane.scheduler : undefined;
    if (scheduler) scheduler.links = this.links;
    return scheduler;
  }

  private cue(marker: number, endMarker: number): void {
    // In a tail the markers stand still, and each instance keeps the time by itself.
    const due = endMarker > this.sequencer.endMarker ? Number.POSITIVE_INFINITY : endMarker;
    this.midi.open(marker, due, this.speaker, this.prompterOf(this.fade?.from));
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
    // An instrument starts from silence, and a fade would only blunt its first note.
    const isInstrument = wanted instanceof FilterLane && wanted.setup.code.isInstrument;
    if (isInstrument && this.playing === this.dry && sameFormat(this.format, this.outFormat)) {
      this.jump();
      return;
    }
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
