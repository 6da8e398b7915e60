import { CheckedSink } from '../chain/checked-sink.js';
import { MAX_DRAIN_CALLS } from '../chain/filter-branch.js';
import type { RunningFilter } from '../chain/running-filter.js';
import { BlockBuffer } from '../dsp/block-buffer.js';
import { MarkedQueue } from '../dsp/marked-queue.js';
import type { FilterInstance, Format, Param, ParamValue } from '../plugin/index.js';
import { type Audio, silence } from './signals.js';

/** The longest block that a filter receives, which occurs when rendering. */
export const MAX_FRAMES = 16_384;
/** The longest block while playing. */
export const USUAL_FRAMES = 4096;
const LONGEST_TAIL_SECONDS = 2;

/** Runs `work` on the filter. On failure, throws a `FilterFailure` that includes `doing()`. */
export type Guard = (work: () => void, doing: () => string) => void;

/** One filter instance, called as the player calls it, but without latency compensation. */
export class TestInstance {
  readonly format: Format;
  readonly outputFormat: Format;
  readonly instance: FilterInstance;
  readonly sink: CheckedSink;
  /** The latency in output frames. `tail` uses the same unit. */
  readonly latency: number;
  /** Output frames for each input frame, going by the sample rates. */
  readonly ratio: number;
  readonly filter: RunningFilter;
  private readonly guard: Guard;
  private readonly buffer: BlockBuffer;
  private readonly out: MarkedQueue;
  private fedFrames = 0;

  constructor(filter: RunningFilter, format: Format, guard: Guard) {
    this.filter = filter;
    this.format = format;
    this.guard = guard;
    this.instance = filter.instance;
    this.outputFormat = filter.outputFormat;
    this.latency = filter.latency;
    this.ratio = filter.outputFormat.sampleRate / format.sampleRate;
    this.buffer = new BlockBuffer(format, MAX_FRAMES);
    this.out = new MarkedQueue(filter.outputFormat);
    this.sink = new CheckedSink(filter.outputFormat, 0, this.out, filter.outputFormat);
  }

  get tail(): number {
    let frames = 0;
    this.step('reading tail', () => {
      frames = this.filter.tail();
    });
    return frames;
  }

  /** The input frames needed to cover the latency and one to two seconds of tail. */
  get memoryFrames(): number {
    const { sampleRate } = this.outputFormat;
    const ringing = Math.min(Math.max(this.tail, sampleRate), LONGEST_TAIL_SECONDS * sampleRate);
    return Math.ceil((this.latency + ringing) / this.ratio);
  }

  /** Plays `audio` in blocks of `sizes` in turn, and returns what was forwarded meanwhile. */
  play(audio: Audio, sizes: readonly number[] = [USUAL_FRAMES]): Audio {
    this.feed(audio, sizes);
    return this.take();
  }

  /** Plays `audio` as a whole track, and returns all of the output. */
  playToEnd(audio: Audio, sizes: readonly number[] = [USUAL_FRAMES]): Audio {
    this.feed(audio, sizes);
    return this.end();
  }

  /** Ends the track as the player does, but without playing the tail. */
  end(): Audio {
    this.feed(silence(this.format, Math.ceil(this.latency / this.ratio)), [USUAL_FRAMES]);
    let hasMore = true;
    const drain = (): void => {
      hasMore = this.filter.scope.run(() => this.instance.drain?.()) === true;
    };
    this.step('in drain()', () => {
      for (let calls = 0; hasMore; calls++) {
        if (calls === MAX_DRAIN_CALLS) throw new Error('it never stops returning true');
        this.sink.collect(drain);
      }
    });
    return this.take();
  }

  reset(): void {
    this.fedFrames = 0;
    this.step('in reset()', () => this.filter.scope.run(() => this.instance.reset?.()));
  }

  setParam(id: string, param: Param, value: ParamValue): void {
    this.step(`setting ${id}`, () =>
      this.filter.scope.run(() => this.filter.params.set(id, param, value)),
    );
  }

  private feed(audio: Audio, sizes: readonly number[]): void {
    let frames = 0;
    const playAll = (): void => {
      for (let at = 0, turn = 0; at < audio[0].length; at += frames) {
        frames = Math.min(sizes[turn++ % sizes.length], audio[0].length - at);
        const block = this.buffer.lend(frames, this.fedFrames / this.format.sampleRate);
        for (let c = 0; c < audio.length; c++) {
          block.samples[c].set(audio[c].subarray(at, at + frames));
        }
        this.sink.collect(() => this.filter.play(block, this.sink));
        this.fedFrames += frames;
      }
    };
    this.guard(playAll, () => `in a ${frames}-frame block at frame ${this.fedFrames}`);
  }

  private take(): Audio {
    const { channels, start, end } = this.out.audio;
    const audio = channels.map((channel) => channel.slice(start, end));
    this.out.clear();
    return audio;
  }

  private step(doing: string, work: () => void): void {
    this.guard(work, () => doing);
  }
}
