import { BlockBuffer, sameFormat } from '../dsp/block-buffer.js';
import type { Block, Format } from '../plugin/index.js';
import { isContinuedBy } from '../tags/entry.js';
import { TrackCrossfade } from './crossfade.js';
import { GaplessRun } from './gapless-run.js';
import type { Lookahead } from './lookahead.js';
import type { Mixing } from './mixing.js';
import type { TrackReader } from './track-reader.js';

export interface TrackMixerContext {
  lookahead: Lookahead;
  maxFrames: number;
  /** Real-time playback shortens a crossfade if a decoder is late. A render waits for it. */
  isRealTime: boolean;
  mixing: Mixing;
  /** Whether a track in `format` is converted and joined on. If not, the stream ends before it. */
  accepts(format: Format): boolean;
  /** Called when a track begins, with the marker of its first frame and its fade's length. */
  onBegin(reader: TrackReader, marker: number, fadeSeconds: number): void;
  onDone(reader: TrackReader): void;
}

/** Joins the lookahead's tracks, gapless or crossfaded, into one stream in one format. */
export class TrackMixer {
  private readonly context: TrackMixerContext;
  private readonly format: Format;
  private readonly buffer: BlockBuffer;
  private readonly firstMarker: number;
  private outputFrames = 0;
  private joinedMarker = 0;
  private run: GaplessRun;
  private isFinished = false;
  private fade: { from: GaplessRun; crossfade: TrackCrossfade } | undefined;

  /** Starts with the track that the lookahead has ready. */
  constructor(context: TrackMixerContext, format: Format, marker: number) {
    this.context = context;
    this.format = format;
    this.firstMarker = marker;
    this.buffer = new BlockBuffer(format, context.maxFrames);
    this.run = this.beginRun();
  }

  /** The marker of the next frame. */
  get marker(): number {
    return this.firstMarker + this.outputFrames / this.format.sampleRate;
  }

  /** The marker from which the stream holds the current track alone; infinite in a crossfade. */
  get soloMarker(): number {
    return this.fade ? Number.POSITIVE_INFINITY : this.joinedMarker;
  }

  /** The time until the next track may begin. It is infinite until this one's end is decoded. */
  get secondsToJoin(): number {
    const { reader } = this.run;
    const { crossfadeSeconds } = this.context.mixing;
    return reader.isComplete ? reader.bufferedSeconds - crossfadeSeconds : Number.POSITIVE_INFINITY;
  }

  /** The audio that the current track can supply without waiting; infinite if all of it. */
  get readySeconds(): number {
    const { reader } = this.run;
    return reader.isComplete ? Number.POSITIVE_INFINITY : reader.bufferedSeconds;
  }

  /** Applies a new ReplayGain setting with no ramp, and returns the factor of the change. */
  jumpToGain(): number {
    return this.run.jumpToGain();
  }

  /** Returns up to `wanted` frames, 'wait' if a decoder is late, or 'end'. */
  pull(wanted: number): Block | 'wait' | 'end' {
    for (;;) {
      const frames = this.fade ? wanted : Math.min(wanted, this.framesBeforeFade());
      if (this.fade) return this.pullFade(wanted);
      if (frames <= 0) return 'wait';
      const { run } = this;
      run.fill(frames);
      if (run.out.length > 0) return this.takeBlock(Math.min(frames, run.out.length));
      if (!run.isExhausted) return 'wait';
      const outcome = this.join();
      if (outcome) return outcome;
    }
  }

  close(): void {
    if (this.fade) this.context.onDone(this.fade.from.reader);
    this.context.onDone(this.run.reader);
  }

  private begin(framesAhead: number, fadeFrames = 0): TrackReader {
    const reader = this.context.lookahead.take();
    this.joinedMarker = this.marker + framesAhead / this.format.sampleRate;
    this.context.onBegin(reader, this.joinedMarker, fadeFrames / this.format.sampleRate);
    return reader;
  }

  private beginRun(fadeFrames = 0): GaplessRun {
    return new GaplessRun(this.begin(0, fadeFrames), this.format, this.context.mixing);
  }

  private join(): 'wait' | 'end' | undefined {
    const { run, context } = this;
    const next = context.lookahead.peek();
    if (next === 'wait') return next;
    const continues = next !== 'end' && context.accepts(next.format);
    const done = run.reader;
    if (continues && !this.isFinished && sameFormat(next.format, done.format)) {
      run.append(this.begin(run.bufferedFrames));
    } else if (!this.isFinished) {
      this.isFinished = true;
      run.finish();
      return undefined;
    } else if (continues) {
      this.isFinished = false;
      this.run = this.beginRun();
    } else {
      return 'end';
    }
    context.onDone(done);
    return undefined;
  }

  /** Returns the frames left before the crossfade, and starts the crossfade if there are none. */
  private framesBeforeFade(): number {
    const { run, context, format } = this;
    const { reader, bufferedFrames } = run;
    const seconds = context.mixing.crossfadeSeconds;
    const isNeverFaded = reader.track.isLive || reader.isLooping;
    if (seconds === 0 || this.isFinished || isNeverFaded) return Number.POSITIVE_INFINITY;
    const fullFrames = Math.round(seconds * format.sampleRate);
    if (bufferedFrames > fullFrames) return bufferedFrames - fullFrames;
    const undecided = context.isRealTime ? Number.POSITIVE_INFINITY : 0;
    const next = reader.isComplete ? context.lookahead.peek() : 'wait';
    if (next === 'wait') return undecided;
    if (
      next === 'end' ||
      !context.accepts(next.format) ||
      isContinuedBy(reader.entry, next.entry)
    ) {
      return Number.POSITIVE_INFINITY;
    }
    if (!next.isComplete && next.bufferedSeconds < 2 * seconds) return undecided;
    // A crossfade takes at most half of a track, so those at its two ends never overlap.
    const half = (of: TrackReader): number =>
      Math.floor(((of.totalFrames / of.format.sampleRate) * format.sampleRate) / 2 + 1e-6);
    const frames = Math.min(half(reader), half(next), bufferedFrames);
    if (frames === 0) return Number.POSITIVE_INFINITY;
    if (bufferedFrames === frames) {
      this.fade = { from: run, crossfade: new TrackCrossfade(frames) };
      this.run = this.beginRun(frames);
    }
    return bufferedFrames - frames;
  }

  private pullFade(wanted: number): Block | 'wait' {
    const { from, crossfade } = this.fade as NonNullable<TrackMixer['fade']>;
    this.run.fill(wanted);
    const frames = Math.min(wanted, crossfade.remainingFrames, this.run.out.length);
    if (frames === 0 && !this.run.isExhausted) return 'wait';
    // A resampler's delay can be longer than a very short track.
    if (frames === 0) {
      this.run.finish();
      return this.pullFade(wanted);
    }
    from.fill(frames);
    if (from.out.length < frames) from.finish();
    const block = this.takeBlock(frames);
    crossfade.mix(block.samples, from.out.channels, from.out.start, frames);
    from.drop(frames);
    if (crossfade.remainingFrames === 0) {
      this.fade = undefined;
      this.joinedMarker = this.marker;
      this.context.onDone(from.reader);
    }
    return block;
  }

  private takeBlock(frames: number): Block {
    const block = this.buffer.lend(frames, this.marker);
    this.run.out.peek(block.samples, frames);
    this.run.drop(frames);
    this.outputFrames += frames;
    return block;
  }
}
