import { DelayLine, flushed, primeFrom } from './delay-line.js';

const LINES = 16;
/** The range of line lengths in the largest room. The lengths between form a geometric series. */
const SHORTEST_SECONDS = 0.03;
const LONGEST_SECONDS = 0.15;
/** Signs with no pattern in common with the matrix, so that no line is favoured. */
const INPUT_SIGNS = [1, 1, -1, 1, 1, -1, -1, -1, 1, -1, 1, 1, -1, 1, -1, -1];
/** The frequency at which the decay time equals the `decay` parameter. */
const REFERENCE_HZ = 1000;
const TREBLE_HZ = 4000;
const MAX_CHUNK_FRAMES = 128;

/** Multiplies four signals by a 4 × 4 Hadamard matrix that keeps their energy. */
function mixFour(signals: Float64Array[], first: number, stride: number, frames: number): void {
  const a = signals[first];
  const b = signals[first + stride];
  const c = signals[first + 2 * stride];
  const d = signals[first + 3 * stride];
  for (let i = 0; i < frames; i++) {
    const sumAb = 0.5 * (a[i] + b[i]);
    const differenceAb = 0.5 * (a[i] - b[i]);
    const sumCd = 0.5 * (c[i] + d[i]);
    const differenceCd = 0.5 * (c[i] - d[i]);
    a[i] = sumAb + sumCd;
    b[i] = differenceAb + differenceCd;
    c[i] = sumAb - sumCd;
    d[i] = differenceAb - differenceCd;
  }
}

/**
 * A feedback delay network after Jot: sixteen lines joined by a lossless matrix. Each line loses
 * decibels in proportion to its length, so every resonance dies at the same rate.
 */
export class Network {
  /** The most frames that `process` accepts, so that no line is read past what was written. */
  readonly chunkFrames: number;
  readonly longestFrames: number;
  /** Uncorrelated signals, each with about the power of one input. */
  readonly outputs: Float64Array[];
  /** The slowest decay at any frequency. */
  bassDecaySeconds = 0;
  private readonly sampleRate: number;
  private readonly lines: DelayLine[] = [];
  private readonly feed: Float64Array;
  private readonly bassGains = new Float64Array(LINES);
  private readonly trebleGains = new Float64Array(LINES);
  private readonly shelfStates = new Float64Array(LINES);
  /** The shelf's corner, warped for the bilinear transform. */
  private readonly corner: number;
  private inputGain = 0;

  constructor(scale: number, sampleRate: number) {
    let frames = 0;
    for (let n = 0; n < LINES; n++) {
      const seconds = SHORTEST_SECONDS * (LONGEST_SECONDS / SHORTEST_SECONDS) ** (n / (LINES - 1));
      frames = primeFrom(Math.max(frames + 1, seconds * scale * sampleRate));
      this.lines.push(new DelayLine(frames));
    }
    this.sampleRate = sampleRate;
    this.longestFrames = frames;
    this.chunkFrames = Math.min(MAX_CHUNK_FRAMES, this.lines[0].values.length);
    this.outputs = this.lines.map(() => new Float64Array(this.chunkFrames));
    this.feed = new Float64Array(this.chunkFrames);
    this.corner = Math.tan(Math.PI * Math.min(TREBLE_HZ / sampleRate, 0.4));
  }

  /** Sets the decay. The highest frequencies last `1 - damping` times as long as the bass. */
  tune(decaySeconds: number, damping: number): void {
    const { sampleRate } = this;
    const reference = Math.tan(Math.PI * Math.min(REFERENCE_HZ / sampleRate, 0.2));
    const bassShare = 1 / (1 + (reference / this.corner) ** 2);
    this.bassDecaySeconds = decaySeconds * (bassShare + (1 - bassShare) / (1 - damping));
    let keptPower = 0;
    for (let n = 0; n < LINES; n++) {
      const seconds = this.lines[n].values.length / sampleRate;
      this.bassGains[n] = 0.001 ** (seconds / this.bassDecaySeconds);
      this.trebleGains[n] = this.bassGains[n] ** (1 / (1 - damping));
      keptPower += 0.001 ** ((2 * seconds) / decaySeconds) / LINES;
    }
    // The passes add up as a geometric series; undoing that keeps the level whatever the decay.
    this.inputGain = Math.sqrt((1 - keptPower) / keptPower);
  }

  /** Takes a chunk of each side's input, and fills `outputs`. */
  process(sides: Float64Array[], frames: number): void {
    const { outputs, feed } = this;
    for (let n = 0; n < LINES; n++) this.absorb(n, frames);
    for (let n = 0; n < 4; n++) mixFour(outputs, 4 * n, 1, frames);
    for (let n = 0; n < 4; n++) mixFour(outputs, n, 4, frames);
    for (let n = 0; n < LINES; n++) {
      // The matrix is its own inverse; fed back out of order, it cannot undo its last pass.
      const mixed = outputs[(5 * n + 3) % LINES];
      const input = sides[n % 2];
      const gain = INPUT_SIGNS[n] * this.inputGain;
      for (let i = 0; i < frames; i++) feed[i] = mixed[i] + gain * input[i];
      this.lines[n].write(feed, frames);
    }
  }

  reset(): void {
    for (const line of this.lines) line.reset();
    this.shelfStates.fill(0);
  }

  /** Reads a line through its first-order shelf. */
  private absorb(n: number, frames: number): void {
    const { values } = this.lines[n];
    const output = this.outputs[n];
    const trebleGain = this.trebleGains[n];
    const extraBass = this.bassGains[n] - trebleGain;
    const speed = this.corner / (1 + this.corner);
    const pole = 1 - 2 * speed;
    let state = this.shelfStates[n];
    let at = this.lines[n].position;
    for (let i = 0; i < frames; i++) {
      const value = values[at];
      output[i] = trebleGain * value + extraBass * (state + speed * (value - state));
      state = flushed(pole * state + 2 * speed * value);
      if (++at === values.length) at = 0;
    }
    this.shelfStates[n] = state;
  }
}
