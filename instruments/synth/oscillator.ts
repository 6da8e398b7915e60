import type { Layer } from './patches.js';
import { type Table, tablesOf } from './waves.js';

/** The highest harmonic played, as a fraction of the sample rate. The limit prevents aliasing. */
const HIGHEST = 0.48;

/** A wavetable oscillator's state. The voice runs three of them in one loop. */
export class Oscillator {
  samples: Float64Array;
  /** The phase and its increment. A cycle is 2^32, so the phase wraps by overflowing. */
  readonly phasor = new Int32Array(2);
  gain = 0;
  gainStep = 0;
  private readonly tables: Table[];
  private readonly ratio: number;
  private readonly fade: number;
  private level: number;
  private index = 0;

  /** `stepSeconds` is the time from one `rampTo` to the next. */
  constructor(layer: Layer, phase: number, stepSeconds: number) {
    const [wave, level, ratio = 1, cents = 0, seconds = Number.POSITIVE_INFINITY] = layer;
    this.tables = tablesOf(wave);
    this.samples = this.tables[0].samples;
    this.ratio = ratio * 2 ** (cents / 1200);
    this.level = level;
    this.fade = Math.exp(-stepSeconds / seconds);
    this.phasor[0] = phase * 2 ** 32;
  }

  /** Sets the pitch from the note's frequency, in cycles per frame. */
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
    this.phasor[1] = Math.min(cycles, HIGHEST) * 2 ** 32;
  }

  /**
   * Sets the target gain from `envelope`. Each frame, the gain covers `pace` of the distance left.
   */
  rampTo(envelope: number, pace: number): void {
    // Stop fading at an inaudible level, before the numbers become denormal and slow.
    if (this.level > 1e-9) this.level *= this.fade;
    this.gainStep = (this.level * envelope - this.gain) * pace;
  }
}
