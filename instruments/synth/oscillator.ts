import type { Layer } from './patches.js';
import { type Table, tablesOf } from './waves.js';

/** As a share of the sample rate. No harmonic above it is played, so none folds back. */
const HIGHEST = 0.48;

/** A wavetable oscillator's state. The voice runs three of them in one loop. */
export class Oscillator {
  samples: Float64Array;
  /** A cycle is 2^32, so the phase wraps by itself. */
  readonly turning = new Int32Array(2);
  gain = 0;
  gainStep = 0;
  private readonly tables: Table[];
  private readonly ratio: number;
  private readonly fade: number;
  private level: number;
  private index = 0;

  /** `stepSeconds` is the time from one `aim` to the next. */
  constructor(layer: Layer, phase: number, stepSeconds: number) {
    const [wave, level, ratio = 1, cents = 0, seconds = Number.POSITIVE_INFINITY] = layer;
    this.tables = tablesOf(wave);
    this.samples = this.tables[0].samples;
    this.ratio = ratio * 2 ** (cents / 1200);
    this.level = level;
    this.fade = Math.exp(-stepSeconds / seconds);
    this.turning[0] = phase * 2 ** 32;
  }

  /** Takes the note's frequency in cycles a frame. */
  tune(noteCycles: number): void {
    const { tables } = this;
    const cycles = noteCycles * this.ratio;
    const room = HIGHEST / cycles;
    let { index } = this;
    while (tables[index].harmonics > room) index--;
    // The margin keeps a vibrato from switching a harmonic on and off.
    while (index + 1 < tables.length && tables[index + 1].harmonics < 0.94 * room) index++;
    this.index = index;
    this.samples = tables[index].samples;
    this.turning[1] = Math.min(cycles, HIGHEST) * 2 ** 32;
  }

  /** Heads for its share of `envelope`, by `pace` of the way each frame. */
  aim(envelope: number, pace: number): void {
    // Far below hearing, and far above the tiny numbers that slow a processor down.
    if (this.level > 1e-9) this.level *= this.fade;
    this.gainStep = (this.level * envelope - this.gain) * pace;
  }
}
