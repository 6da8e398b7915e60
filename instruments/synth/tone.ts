import type { Note, Voice } from 'chainplay/plugin';
import { Oscillator } from './oscillator.js';
import type { Patch } from './patches.js';
import { TABLE_BITS } from './waves.js';

const MIDDLE_C_HZ = 440 * 2 ** (-9 / 12);
/**
 * The envelopes, vibrato and filter are updated at this interval, counted from the voice's start.
 */
const STEP_FRAMES = 64;
/** A voice ends when its level falls below this, -70 dB. */
const INAUDIBLE = 3e-4;
const VIBRATO_HZ = 5.5;
const VIBRATO_RISE_SECONDS = 0.5;
const WHEEL_CENTS = 45;
const SHIFT = 32 - TABLE_BITS;
const BETWEEN = 2 ** SHIFT - 1;
const SCALE = 2 ** -SHIFT;

/** A pitched voice: three oscillators, an envelope and a state-variable low-pass. */
export class Tone implements Voice {
  private readonly note: Note;
  private readonly patch: Patch;
  private readonly params: { readonly brightness: number };
  private readonly sampleRate: number;
  private readonly oscillators: Oscillator[];
  private readonly stepSeconds: number;
  private readonly sweepFade: number;
  private stage: 'attack' | 'decay' | 'release' | 'last' = 'attack';
  private envelopeFade: number;
  private envelope = 0;
  private sweepOctaves: number;
  private seconds = 0;
  private untilStep = 0;
  private tunedPitch = Number.NaN;
  private cycles = 0;
  private readonly ownVibratoCents: number;
  private vibratoCents = 0;
  private cutoffOctaves = Number.NaN;
  private resonance = 0;
  /** The filter's three coefficients, then its two states. */
  private readonly filter = new Float64Array(5);

  constructor(note: Note, patch: Patch, params: Tone['params'], sampleRate: number) {
    this.note = note;
    this.patch = patch;
    this.params = params;
    this.sampleRate = sampleRate;
    const stepSeconds = STEP_FRAMES / sampleRate;
    this.stepSeconds = stepSeconds;
    // Detuned oscillators that began in step would make every note start with the same sweep.
    this.oscillators = patch.layers.map((layer, index) => {
      const isSpread = Math.abs(layer[3] ?? 0) > 3;
      return new Oscillator(layer, isSpread ? (0.382 * index * note.key) % 1 : 0, stepSeconds);
    });
    const [, decaySeconds, sustain] = patch.envelope;
    const shortening = sustain === 0 ? 2 ** (note.initial.pitch / 2400) : 1;
    this.envelopeFade = Math.exp((-stepSeconds * shortening) / decaySeconds);
    this.ownVibratoCents = patch.vibratoCents ?? 0;
    this.sweepOctaves = patch.filter[1];
    this.sweepFade = Math.exp(-stepSeconds / patch.filter[2]);
  }

  release(): void {
    if (this.stage === 'last') return;
    this.stage = 'release';
    const fade = Math.exp(-this.stepSeconds / this.patch.envelope[3]);
    this.envelopeFade = this.patch.envelope[2] === 0 ? Math.min(fade, this.envelopeFade) : fade;
    this.untilStep = 0;
  }

  render(samples: Float32Array[], frames: number): number {
    if (this.note.final.pitch !== this.tunedPitch) this.tune();
    for (let done = 0; done < frames; ) {
      if (this.untilStep === 0) {
        if (this.stage === 'last') return done;
        this.step();
      }
      const count = Math.min(this.untilStep, frames - done);
      this.run(samples[0], done, done + count);
      this.untilStep -= count;
      done += count;
    }
    return frames;
  }

  private step(): void {
    const { patch } = this;
    this.untilStep = STEP_FRAMES;
    this.seconds += this.stepSeconds;
    if (this.stage === 'attack') {
      this.envelope = Math.min(1, this.seconds / patch.envelope[0]);
      if (this.envelope === 1) this.stage = 'decay';
    } else {
      const floor = this.stage === 'decay' ? patch.envelope[2] : 0;
      this.envelope = floor + (this.envelope - floor) * this.envelopeFade;
      if (this.envelope < INAUDIBLE) this.stage = 'last';
    }
    const level = this.stage === 'last' ? 0 : this.envelope;
    for (let i = 0; i < 3; i++) this.oscillators[i].rampTo(level, 1 / STEP_FRAMES);
    this.moveVibrato();
    this.moveFilter();
  }

  private moveVibrato(): void {
    const { seconds } = this;
    const depth =
      this.ownVibratoCents * Math.min(1, seconds / VIBRATO_RISE_SECONDS) +
      (WHEEL_CENTS / 127) * this.note.controls[1];
    if (depth === 0 && this.vibratoCents === 0) return;
    // Two parabolas approximate a sine, and cost much less than Math.sin.
    const turns = VIBRATO_HZ * seconds;
    const phase = 2 * (turns - Math.floor(turns)) - 1;
    this.vibratoCents = 4 * depth * phase * (1 - Math.abs(phase));
    this.tune();
  }

  private tune(): void {
    const { pitch } = this.note.final;
    if (pitch !== this.tunedPitch) {
      this.tunedPitch = pitch;
      this.cycles = (MIDDLE_C_HZ * 2 ** (pitch / 1200)) / this.sampleRate;
    }
    const swing = (this.vibratoCents * Math.LN2) / 1200;
    const cycles = this.cycles * (1 + swing + (swing * swing) / 2);
    for (let i = 0; i < 3; i++) this.oscillators[i].tune(cycles);
  }

  private moveFilter(): void {
    const { filter, patch } = this;
    const { final, velocity } = this.note;
    const wanted =
      this.sweepOctaves +
      (0.6 * final.pitch) / 1200 +
      1.6 * (velocity - 0.8) +
      2 * final.cutoff +
      this.params.brightness;
    if (Math.abs(this.sweepOctaves) > 1e-3) this.sweepOctaves *= this.sweepFade;
    const gap = wanted - this.cutoffOctaves;
    if (Math.abs(gap) < 0.004 && final.resonance === this.resonance) return;
    // Smooth the cut-off, since controller values change in steps.
    this.cutoffOctaves = Number.isNaN(gap) ? wanted : wanted - 0.7 * gap;
    this.resonance = final.resonance;
    const hz = patch.filter[0] * Math.exp(Math.LN2 * this.cutoffOctaves);
    const g = Math.tan(Math.PI * Math.min(0.45, hz / this.sampleRate));
    const q = (patch.filter[3] ?? 0.65) * (1 + final.resonance * (final.resonance > 0 ? 3 : 0.4));
    filter[0] = 1 / (1 + g * (g + 1 / q));
    filter[1] = g * filter[0];
    filter[2] = g * filter[1];
  }

  private run(out: Float32Array, from: number, to: number): void {
    const { filter, oscillators } = this;
    const a = oscillators[0];
    const b = oscillators[1];
    const c = oscillators[2];
    const { samples: waveA, gainStep: stepA } = a;
    const { samples: waveB, gainStep: stepB } = b;
    const { samples: waveC, gainStep: stepC } = c;
    const turnA = a.phasor[1];
    const turnB = b.phasor[1];
    const turnC = c.phasor[1];
    let phaseA = a.phasor[0];
    let phaseB = b.phasor[0];
    let phaseC = c.phasor[0];
    let gainA = a.gain;
    let gainB = b.gain;
    let gainC = c.gain;
    const k1 = filter[0];
    const k2 = filter[1];
    const k3 = filter[2];
    let band = filter[3];
    let low = filter[4];
    for (let i = from; i < to; i++) {
      phaseA = (phaseA + turnA) | 0;
      phaseB = (phaseB + turnB) | 0;
      phaseC = (phaseC + turnC) | 0;
      gainA += stepA;
      gainB += stepB;
      gainC += stepC;
      const mix = gainA * at(waveA, phaseA) + gainB * at(waveB, phaseB) + gainC * at(waveC, phaseC);
      const high = mix - low;
      const rise = k2 * band + k3 * high;
      out[i] = low + rise;
      band = 2 * (k1 * band + k2 * high) - band;
      low += 2 * rise;
    }
    a.phasor[0] = phaseA;
    b.phasor[0] = phaseB;
    c.phasor[0] = phaseC;
    a.gain = gainA;
    b.gain = gainB;
    c.gain = gainC;
    filter[3] = band;
    filter[4] = low;
  }
}

function at(wave: Float64Array, phase: number): number {
  const index = phase >>> SHIFT;
  const before = wave[index];
  return before + (wave[index + 1] - before) * ((phase & BETWEEN) * SCALE);
}
