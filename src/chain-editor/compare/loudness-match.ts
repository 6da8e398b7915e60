import { powerToLufs } from '../../dsp/k-weighted-meter.js';
import type { Side } from './side.js';

/** How much sound is measured before the gains are trusted. */
const FIRST_SECONDS = 0.25;
/** The time constant of the measurement. The gains follow the music, too slowly to pump. */
const AVERAGING_SECONDS = 4;
/** The absolute gate of BS.1770. Silence says nothing about the difference. */
const GATE_LUFS = -70;
/** A side that is silent must not silence the other too. This is -60 dB. */
const MIN_GAIN = 0.001;

/** Finds the gains that make some sides as loud as the quietest of them. */
export class LoudnessMatch {
  readonly sides: readonly Side[];
  private measuredSeconds = 0;

  constructor(sides: readonly Side[]) {
    this.sides = sides;
    for (const side of sides) side.energy = 0;
  }

  get isReady(): boolean {
    return this.sides.length === 1 || this.measuredSeconds >= FIRST_SECONDS;
  }

  /** Takes each side's K-weighted energy over the same stretch of music, in the order of `sides`. */
  add(energies: readonly number[], frames: number, sampleRate: number): void {
    if (powerToLufs(Math.max(...energies) / frames) < GATE_LUFS) return;
    const seconds = frames / sampleRate;
    const decay = Math.exp(-seconds / AVERAGING_SECONDS);
    this.measuredSeconds += seconds;
    this.sides.forEach((side, index) => {
      side.energy = side.energy * decay + energies[index] / sampleRate;
    });
  }

  /** It is exactly 1 for the quietest side. */
  gainOf({ energy }: Side): number {
    const least = Math.min(...this.sides.map((side) => side.energy));
    return energy > least ? Math.max(MIN_GAIN, Math.sqrt(least / energy)) : 1;
  }
}
