import { dbToGain, gainToDb } from './decibels.js';
import { fitLine, type LineFit } from './line-fit.js';
import { peakOf } from './sample-runs.js';

/** 12 dB over full scale. */
const CEILING = 4;
/** A filter may peak this far above its input's level plus the boost that it was asked for. */
const OVERSHOOT_DB = 6;
/** No setting excuses a larger gain than this once the output is over the ceiling. */
const MAX_BOOST_DB = 24.5;
/** A gain that jumps past this is a mistake, unless a setting asks for it. */
const WRONG_GAIN_DB = 30;
/** A wrong gain is harmless while its output is below this. */
const AUDIBLE_LEVEL = dbToGain(-30);
/** The input's held peak falls slowly, so that an echo is compared with the sound that caused it. */
const FALL_DB_PER_SECOND = 3;
/** In fewer frames than this, unrelated sounds can look alike. */
const MIN_FIT_FRAMES = 128;
const MIN_CORRELATION = 0.9;
const MAX_OFFSET = 0.1;
/** A window holds a whole cycle of 20 Hz. Loud bass can lean one window, but not several alike. */
const DC_WINDOW_SECONDS = 0.05;
const DC_WINDOWS = 4;
const MAX_WINDOW_MEAN = 0.2;
/** A pulse wave has DC while its note sounds, and a low square wave is flat for a whole block. */
const MAX_INSTRUMENT_DC = 0.6;
/** DC up to this many times the input's came from the music, and the filter only amplified it. */
const PASSED_DC_GAIN = 16;

type Channels = readonly Float32Array[];

interface RunawayOptions {
  sampleRate: number;
  /** An instrument's sound does not come from its input, so its gain means nothing. */
  isInstrument?: boolean;
  /** The largest boost that the filter's settings ask for. It is called only for a suspect block. */
  askedGainDb?(): number;
}

const peakOfAll = (channels: Channels): number =>
  channels.reduce((peak, channel) => Math.max(peak, peakOf(channel)), 0);

const decibels = (gain: number): string => `${Math.round(gainToDb(gain))} dB`;

/** Finds lasting DC in one channel. */
class DcWindow {
  private readonly size: number;
  private readonly maxMean: number;
  private frames = 0;
  private sum = 0;
  private magnitudeSum = 0;
  private inputSum = 0;
  /** How many windows in a row had DC, negative if the DC was. */
  private streak = 0;

  constructor({ sampleRate, isInstrument }: RunawayOptions) {
    this.maxMean = isInstrument ? MAX_INSTRUMENT_DC : MAX_WINDOW_MEAN;
    this.size = Math.round(DC_WINDOW_SECONDS * sampleRate);
  }

  /** Returns the offset once it is certain. */
  push(output: Float32Array, input: Float32Array | undefined): number | undefined {
    for (let at = 0; at < output.length; ) {
      const end = Math.min(output.length, at + this.size - this.frames);
      let [sum, magnitudeSum, inputSum] = [0, 0, 0];
      for (let i = at; i < end; i++) {
        sum += output[i];
        magnitudeSum += Math.abs(output[i]);
      }
      if (input) for (let i = at; i < Math.min(end, input.length); i++) inputSum += input[i];
      this.sum += sum;
      this.magnitudeSum += magnitudeSum;
      this.inputSum += inputSum;
      this.frames += end - at;
      at = end;
      const offset = this.frames === this.size ? this.finishWindow() : undefined;
      if (offset !== undefined) return offset;
    }
    return undefined;
  }

  private finishWindow(): number | undefined {
    const { sum, magnitudeSum, inputSum, size } = this;
    this.frames = this.sum = this.magnitudeSum = this.inputSum = 0;
    const sign = Math.sign(sum);
    const hasDc = sign * sum > Math.max(this.maxMean * size, PASSED_DC_GAIN * Math.abs(inputSum));
    this.streak = !hasDc ? 0 : sign * this.streak > 0 ? this.streak + sign : sign;
    const staysOnOneSide = hasDc && sign * sum >= magnitudeSum;
    return staysOnOneSide || Math.abs(this.streak) >= DC_WINDOWS ? sum / size : undefined;
  }
}

/**
 * Tells from a filter's input and output whether it has run away: with a wrong gain, with unstable
 * feedback or with DC. It only reads the samples. Use one detector for each instance.
 */
export class RunawayDetector {
  private readonly options: RunawayOptions;
  private readonly dcWindows: DcWindow[] = [];
  private inputPeak = 0;
  /** The highest gain that was accepted. A leveller reaches a high gain gradually, and is let be. */
  private steadyGain = 1;

  constructor(options: RunawayOptions) {
    this.options = options;
  }

  /** Call with each block before the filter gets it. */
  noteInput(input: Channels): void {
    const fall = dbToGain((-FALL_DB_PER_SECOND * input[0].length) / this.options.sampleRate);
    this.inputPeak = Math.max(this.inputPeak * fall, peakOfAll(input));
  }

  /**
   * Returns what is wrong with `output`, if anything is. `source` is the input that it was made
   * from, aligned with it as well as the caller can.
   */
  check(output: Channels, source: Channels): string | undefined {
    const peak = peakOfAll(output);
    return (
      this.findWrongGain(peak, output, source) ??
      this.findExcess(peak) ??
      this.findDc(peak, output, source)
    );
  }

  private get allowedGainDb(): number {
    return (this.options.askedGainDb?.() ?? 0) + OVERSHOOT_DB;
  }

  private findExcess(peak: number): string | undefined {
    if (peak <= CEILING) return undefined;
    const allowed = this.inputPeak * dbToGain(Math.min(MAX_BOOST_DB, this.allowedGainDb));
    if (peak <= allowed) return undefined;
    return `it ran away to ${decibels(peak)} over full scale; check its gain and its feedback`;
  }

  private findWrongGain(peak: number, output: Channels, source: Channels): string | undefined {
    if (this.options.isInstrument || this.inputPeak === 0) return undefined;
    const gain = peak / this.inputPeak;
    if (gain <= Math.max(dbToGain(WRONG_GAIN_DB), 2 * this.steadyGain)) {
      this.steadyGain = Math.max(this.steadyGain, gain);
      return undefined;
    }
    if (peak < AUDIBLE_LEVEL) return undefined;
    // A filter may add a sound of its own to quiet music. That is not a gain, unless it clips.
    const followsInput = (fit?: LineFit): boolean =>
      fit !== undefined &&
      Math.abs(fit.correlation) > MIN_CORRELATION &&
      Math.abs(fit.slope) > gain / 2;
    if (peak <= 1 && !fitsOf(output, source).some(followsInput)) return undefined;
    if (gainToDb(gain) <= this.allowedGainDb) return undefined;
    return `it ran away, making the sound ${decibels(gain)} louder; check its gain`;
  }

  private findDc(peak: number, output: Channels, source: Channels): string | undefined {
    let offset = peak > MAX_OFFSET ? this.addedOffset(output, source) : undefined;
    for (let c = 0; c < output.length && offset === undefined; c++) {
      this.dcWindows[c] ??= new DcWindow(this.options);
      offset = this.dcWindows[c].push(output[c], source[c] ?? source[0]);
    }
    if (offset === undefined) return undefined;
    return `it ran away to a DC offset of ${offset.toFixed(2)}; keep its output centred on 0`;
  }

  /** Finds a constant that was added to the input, which one block is enough to prove. */
  private addedOffset(output: Channels, source: Channels): number | undefined {
    const isBeforeMusic = this.inputPeak === 0 && !this.options.isInstrument;
    const maxOffset = this.options.isInstrument ? MAX_INSTRUMENT_DC : MAX_OFFSET;
    for (let c = 0; c < Math.min(output.length, source.length); c++) {
      if (!mayBeOffset(output[c], source[c])) continue;
      const { slope, offset, error, crossesZero } = fitLine(source[c], output[c]);
      const carriesInput = crossesZero && Math.abs(slope) > 0.01;
      const isExact = Math.abs(offset) > maxOffset && error < 1e-4 * Math.abs(offset);
      if (isExact && (carriesInput || isBeforeMusic)) return offset;
    }
    return undefined;
  }
}

/** Fits a few frames only, which rules out nearly every block at little cost. */
function mayBeOffset(output: Float32Array, source: Float32Array): boolean {
  if (Math.min(output.length, source.length) < MIN_FIT_FRAMES) return false;
  const { offset, error } = fitLine(source, output, 16);
  return Math.abs(offset) > MAX_OFFSET && error < 1e-3;
}

function fitsOf(output: Channels, source: Channels): (LineFit | undefined)[] {
  return output.map((channel, c) => {
    const from = source[c] ?? source[0];
    const isLongEnough = Math.min(channel.length, from.length) >= MIN_FIT_FRAMES;
    return isLongEnough ? fitLine(from, channel) : undefined;
  });
}
