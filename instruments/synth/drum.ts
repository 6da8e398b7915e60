import type { Voice } from 'chainplay/plugin';
import type { DrumSound } from './kit.js';

const STEP_FRAMES = 32;
/** A drum ends when its level falls below this, -70 dB. */
const INAUDIBLE = 3e-4;
const BEND_SECONDS = 0.018;
const REPEAT_SECONDS = 0.011;
const BURST_SECONDS = 0.004;
const CHOKE_SECONDS = 0.006;
/** The highest frequency played, as a fraction of the sample rate. */
const HIGHEST = 0.45;

/** One drum hit. It plays to its end whether or not its key stays down. */
export class Drum implements Voice {
  private readonly sound: DrumSound;
  private readonly sampleRate: number;
  /** Each partial is a phasor: x, y, and the cosine and sine of its rotation per frame. */
  private readonly partials: { cycles: number; circle: Float64Array }[];
  /** The band-pass's three coefficients, then its two states. */
  private readonly filter = new Float64Array(5);
  private readonly random = new Int32Array(1);
  private readonly noiseGain: number;
  private frame = 0;
  private toneFade: number;
  private noiseFade = 0;
  private noiseLevel = 1;
  private repeatsLeft: number;
  private isChoked = false;

  constructor(sound: DrumSound, sampleRate: number, seed: number) {
    this.sound = sound;
    this.sampleRate = sampleRate;
    const [hz, level, seconds, bend = 1] = sound.tone ?? [0, 0, 1];
    this.partials = [1, ...(sound.overtones ?? [])]
      .map((ratio, index) => ({
        cycles: (hz * ratio) / sampleRate,
        circle: Float64Array.of(level / (1 + index), 0, 1, 0),
      }))
      .filter(({ cycles }) => cycles > 0 && cycles * Math.max(1, bend) < HIGHEST);
    this.toneFade = this.fadeOver(seconds);
    const [noiseHz, noiseLevel, , q = 0.7] = sound.noise ?? [1000, 0, 1];
    const cycles = Math.min(0.4, noiseHz / sampleRate);
    const g = Math.tan(Math.PI * cycles);
    const k1 = 1 / (1 + g * (g + 1 / q));
    this.filter.set([k1, g * k1, g * g * k1]);
    // Compensate for the fraction of white noise that the band-pass lets through.
    this.noiseGain = noiseLevel / Math.sqrt(q * g * k1 * 1.5) / q ** 0.5 / 2 ** 31;
    if (noiseLevel === 0) this.noiseLevel = 0;
    this.repeatsLeft = sound.repeats ?? 0;
    this.random[0] = Math.imul(seed + 1, 0x9e3779b1);
  }

  release(): void {}

  choke(): void {
    this.isChoked = true;
    this.repeatsLeft = 0;
    this.toneFade = this.fadeOver(CHOKE_SECONDS);
  }

  render(samples: Float32Array[], frames: number): number {
    const out = samples[0];
    for (let done = 0; done < frames; ) {
      if (this.frame % STEP_FRAMES === 0 && !this.step()) return done;
      const count = Math.min(STEP_FRAMES - (this.frame % STEP_FRAMES), frames - done);
      this.writeNoise(out, done, done + count);
      for (const { circle } of this.partials) addTone(circle, out, done, done + count);
      this.frame += count;
      done += count;
    }
    return frames;
  }

  private fadeOver(seconds: number): number {
    return Math.exp(-1 / (seconds * this.sampleRate));
  }

  /** Advances the envelopes. Returns false once the drum is inaudible. */
  private step(): boolean {
    const { sound, toneFade } = this;
    const seconds = this.frame / this.sampleRate;
    const repeated = (sound.repeats ?? 0) - this.repeatsLeft;
    if (this.repeatsLeft > 0 && seconds >= (repeated + 1) * REPEAT_SECONDS) {
      this.repeatsLeft--;
      this.noiseLevel = 1;
    }
    const noiseSeconds = this.repeatsLeft > 0 ? BURST_SECONDS : (sound.noise?.[2] ?? 1);
    this.noiseFade = this.fadeOver(this.isChoked ? CHOKE_SECONDS : noiseSeconds);
    if (this.noiseLevel < INAUDIBLE) this.noiseLevel = 0;
    const bend = 1 + ((sound.tone?.[3] ?? 1) - 1) * Math.exp(-seconds / BEND_SECONDS);
    let power = 0;
    for (const { cycles, circle } of this.partials) {
      circle[2] = toneFade * Math.cos(2 * Math.PI * cycles * bend);
      circle[3] = toneFade * Math.sin(2 * Math.PI * cycles * bend);
      power += circle[0] ** 2 + circle[1] ** 2;
    }
    return this.noiseLevel > 0 || this.repeatsLeft > 0 || power > INAUDIBLE ** 2;
  }

  private writeNoise(out: Float32Array, from: number, to: number): void {
    const { filter, noiseFade, noiseGain } = this;
    const [k1, k2, k3] = [filter[0], filter[1], filter[2]];
    let band = filter[3];
    let low = filter[4];
    let random = this.random[0];
    let level = this.noiseLevel;
    for (let i = from; i < to; i++) {
      random = (Math.imul(random, 1_664_525) + 1_013_904_223) | 0;
      const high = random * noiseGain - low;
      const passed = k1 * band + k2 * high;
      low += 2 * (k2 * band + k3 * high);
      band = 2 * passed - band;
      level *= noiseFade;
      out[i] = level * passed;
    }
    filter[3] = band;
    filter[4] = low;
    this.random[0] = random;
    this.noiseLevel = level;
  }
}

function addTone(circle: Float64Array, out: Float32Array, from: number, to: number): void {
  const cos = circle[2];
  const sin = circle[3];
  let x = circle[0];
  let y = circle[1];
  for (let i = from; i < to; i++) {
    const turned = x * cos - y * sin;
    y = x * sin + y * cos;
    x = turned;
    out[i] += y;
  }
  circle[0] = x;
  circle[1] = y;
}
