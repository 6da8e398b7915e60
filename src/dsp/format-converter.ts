import { FrameQueue } from './frame-queue.js';
import { Remixer } from './remix.js';
import { Resampler } from './resampler.js';

const MIN_RATE = 1000;
const MAX_RATE = 768_000;

interface Format {
  readonly sampleRate: number;
  readonly channels: number;
}

function check({ sampleRate, channels }: Format, needsResampling: boolean): void {
  if (!Number.isInteger(channels) || channels < 1) {
    throw new RangeError(`cannot convert audio of ${channels} channels`);
  }
  const isSupported = Number.isInteger(sampleRate) && sampleRate >= MIN_RATE;
  if (needsResampling && !(isSupported && sampleRate <= MAX_RATE)) {
    throw new RangeError(
      `cannot resample at ${sampleRate} Hz: rates are whole numbers from ${MIN_RATE} to ${MAX_RATE}`,
    );
  }
}

/**
 * Changes a stream's rate and channels; equal formats pass bit-exact.
 *
 * Resampling is flat to 90.7% of the lower Nyquist frequency (20 kHz at 44.1 kHz), with aliases
 * and noise below -120 dB. Output frame 0 is input time 0, a drained stream has
 * `round(frames * to / from)` frames, and the result does not depend on how blocks are split.
 * Channels are in WAV order: mono goes to both fronts, a downmix follows ITU-R BS.775, scaled so
 * that it cannot clip, and an upmix leaves the other speakers silent.
 */
export class FormatConverter {
  readonly #resampler?: Resampler;
  readonly #remixer?: Remixer;
  /** Resampling costs the most, so it runs on the side with fewer channels. */
  readonly #remixesFirst: boolean;
  readonly #between: FrameQueue;

  /**
   * Creates a converter. Throws a RangeError if the rates differ and one is outside 1 to 768 kHz.
   */
  constructor(from: Format, to: Format) {
    const resamples = from.sampleRate !== to.sampleRate;
    const remixes = from.channels !== to.channels;
    check(from, resamples);
    check(to, resamples);
    const fewest = Math.min(from.channels, to.channels);
    if (resamples) this.#resampler = new Resampler(fewest, from.sampleRate, to.sampleRate);
    if (remixes) this.#remixer = new Remixer(from.channels, to.channels);
    this.#remixesFirst = to.channels < from.channels;
    this.#between = new FrameQueue(fewest, 0);
  }

  /** Converts `frames` frames of `samples`, from `offset`, and appends what is ready to `out`. */
  process(samples: readonly Float32Array[], frames: number, out: FrameQueue, offset = 0): void {
    const first = this.#remixesFirst ? this.#remixer : this.#resampler;
    const second = this.#remixesFirst ? this.#resampler : this.#remixer;
    const only = first ?? second;
    if (first && second) {
      first.process(samples, frames, this.#between, offset);
      this.#forward(second, out);
    } else if (only) {
      only.process(samples, frames, out, offset);
    } else {
      out.push(samples, frames, offset);
    }
  }

  /** Appends the end of the stream to `out`. The converter is then ready for a new stream. */
  drain(out: FrameQueue): void {
    if (this.#remixer && !this.#remixesFirst) {
      this.#resampler?.drain(this.#between);
      this.#forward(this.#remixer, out);
    } else {
      this.#resampler?.drain(out);
    }
  }

  /** Multiplies the audio held for resampling by `factor`. */
  amplify(factor: number): void {
    this.#resampler?.amplify(factor);
  }

  /** Discards the audio held for resampling, as after a seek. */
  reset(): void {
    this.#resampler?.reset();
  }

  #forward(stage: Resampler | Remixer, out: FrameQueue): void {
    const between = this.#between;
    stage.process(between.channels, between.length, out, between.start);
    between.clear();
  }
}
