import { FormatConverter } from '../dsp/format-converter.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import { GainRamp } from '../dsp/gain-ramp.js';
import type { Format } from '../plugin/index.js';
import { gainOf, type Mixing } from './mixing.js';
import type { TrackReader } from './track-reader.js';

/** Passes consecutive tracks of one format through one converter, so their joins are inaudible. */
export class GaplessRun {
  reader: TrackReader;
  /** The converted audio. */
  readonly out: FrameQueue;
  private readonly converter: FormatConverter;
  private readonly rateRatio: number;
  private readonly mixing: Mixing;
  private readonly gain = new GainRamp();
  private fedFrames = 0;
  private takenFrames = 0;

  constructor(reader: TrackReader, format: Format, mixing: Mixing) {
    this.reader = reader;
    this.mixing = mixing;
    this.append(reader);
    this.out = new FrameQueue(format.channels);
    this.converter = new FormatConverter(reader.format, format);
    this.rateRatio = format.sampleRate / reader.format.sampleRate;
  }

  /** The converted frames still to come from what has been decoded. */
  get bufferedFrames(): number {
    return (
      Math.round((this.fedFrames + this.reader.bufferedFrames) * this.rateRatio) - this.takenFrames
    );
  }

  get isExhausted(): boolean {
    return this.reader.isExhausted;
  }

  /** Continues with the next track, whose gain applies from its first frame without a ramp. */
  append(reader: TrackReader): void {
    this.reader = reader;
    this.gain.set(gainOf(reader.cursor.item, this.mixing));
    this.gain.settle();
  }

  /**
   * Takes the gain that the settings now give without a ramp, also for the audio that it holds.
   * Returns the factor by which the gain changed.
   */
  jumpToGain(): number {
    const factor = gainOf(this.reader.cursor.item, this.mixing) / this.gain.value;
    if (!Number.isFinite(factor)) return 1;
    this.append(this.reader);
    this.converter.amplify(factor);
    this.out.amplify(factor);
    return factor;
  }

  /** Converts decoded audio until `out` holds `frames`, or the reader has no more ready. */
  fill(frames: number): void {
    const { reader, out, gain } = this;
    gain.set(gainOf(reader.cursor.item, this.mixing));
    while (out.length < frames && reader.readyFrames > 0) {
      const count = Math.min(reader.readyFrames, Math.ceil((frames - out.length) / this.rateRatio));
      const { channels, start } = reader.audio;
      gain.apply(channels, start, count, reader.format.sampleRate);
      this.converter.process(channels, count, out, start);
      this.fedFrames += count;
      reader.consume(count);
    }
  }

  /** Drains the converter. No track can be appended afterwards. */
  finish(): void {
    this.converter.drain(this.out);
  }

  drop(frames: number): void {
    this.out.drop(frames);
    this.takenFrames += frames;
  }
}
