import { instantiateWasm, reserveBytes } from '../dsp/wasm.js';

interface Kernel {
  peak(taps: number, pairs: number, samples: number, windows: number): number;
}

/** The interpolating filter is a Kaiser-windowed sinc over this many samples on each side. */
const PAIRS = 12;
const KAISER_BETA = 6;
const HISTORY = 2 * PAIRS - 1;
const CHUNK_FRAMES = 4096;
/** The index of the first sample in the kernel's memory, after the taps. */
const SAMPLES = 12 * PAIRS;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; k < 25; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

function tapAt(distance: number): number {
  const window = besselI0(KAISER_BETA * Math.sqrt(1 - (distance / PAIRS) ** 2));
  return ((Math.sin(Math.PI * distance) / (Math.PI * distance)) * window) / besselI0(KAISER_BETA);
}

/** Finds the highest level between and at the samples, by oversampling four times (BS.1770). */
export class TruePeakMeter {
  private readonly kernel = instantiateWasm<Kernel>('loudness');
  private readonly floats: Float32Array;
  /** The samples of each channel that the next windows begin with. */
  private readonly histories: Float32Array[];
  private peak = 0;

  constructor(channels: number) {
    reserveBytes(this.kernel.memory, 4 * (SAMPLES + 2 * HISTORY + CHUNK_FRAMES));
    this.floats = new Float32Array(this.kernel.memory.buffer);
    this.histories = Array.from({ length: channels }, () => new Float32Array(HISTORY));
    for (let pair = 0; pair < PAIRS; pair++) {
      const [near, half, far] = [0.75, 0.5, 0.25].map((part) => tapAt(PAIRS - pair - part));
      for (const [index, tap] of [half, (near + far) / 2, (near - far) / 2].entries())
        this.floats.fill(tap, 12 * pair + 4 * index, 12 * pair + 4 * index + 4);
    }
  }

  push(samples: readonly Float32Array[], frames: number): void {
    for (let from = 0; from < frames; from += CHUNK_FRAMES) {
      const to = Math.min(frames, from + CHUNK_FRAMES);
      for (let c = 0; c < samples.length; c++) this.scan(c, samples[c].subarray(from, to));
    }
  }

  /** Ends the audio with silence, and returns its peak, where full scale is 1. */
  finish(): number {
    const silence = new Float32Array(HISTORY + 3);
    for (const channel of this.histories.keys()) this.scan(channel, silence);
    return this.peak;
  }

  private scan(channel: number, samples: Float32Array): void {
    const { floats, histories } = this;
    const length = histories[channel].length + samples.length;
    floats.set(histories[channel], SAMPLES);
    floats.set(samples, SAMPLES + histories[channel].length);
    // The kernel takes four windows at a time, so up to three wait for the next call.
    const windows = (length - HISTORY) & ~3;
    this.peak = Math.max(this.peak, this.kernel.peak(0, PAIRS, 4 * SAMPLES, windows));
    histories[channel] = floats.slice(SAMPLES + windows, SAMPLES + length);
  }
}
