import { KWeightedMeter, powerToLufs } from '../dsp/k-weighted-meter.js';
import type { Format } from '../plugin/index.js';

/** A gating block lasts 400 ms, and one starts every 100 ms. */
const STEPS_PER_SECOND = 10;
const STEPS_PER_BLOCK = 4;
const ABSOLUTE_GATE_LUFS = -70;
const RELATIVE_GATE_LU = -10;

/** Collects the K-weighted power of each of BS.1770's gating blocks. */
export class BlockMeter {
  readonly powers: number[] = [];
  private readonly meter: KWeightedMeter;
  private readonly stepFrames: number;
  private readonly steps: number[] = [];
  private energy = 0;
  private filled = 0;

  constructor(format: Format) {
    this.meter = new KWeightedMeter(format);
    this.stepFrames = Math.round(format.sampleRate / STEPS_PER_SECOND);
  }

  push(samples: readonly Float32Array[], frames: number): void {
    for (let from = 0; from < frames; ) {
      const to = Math.min(frames, from + this.stepFrames - this.filled);
      this.energy += this.meter.energy(samples, from, to);
      this.filled += to - from;
      if (this.filled === this.stepFrames) this.endStep();
      from = to;
    }
  }

  private endStep(): void {
    const { steps } = this;
    steps.push(this.energy / this.stepFrames);
    [this.energy, this.filled] = [0, 0];
    if (steps.length < STEPS_PER_BLOCK) return;
    this.powers.push(steps.reduce((sum, power) => sum + power) / STEPS_PER_BLOCK);
    steps.shift();
  }
}

function lufsAbove(tracks: readonly Float32Array[], gateLufs: number): number | undefined {
  let [sum, count] = [0, 0];
  for (const powers of tracks) {
    for (const power of powers) {
      if (powerToLufs(power) <= gateLufs) continue;
      sum += power;
      count++;
    }
  }
  return count > 0 && Number.isFinite(sum) ? powerToLufs(sum / count) : undefined;
}

/** The gated loudness of the blocks of some tracks together, or undefined if all are silent. */
export function integratedLufs(tracks: readonly Float32Array[]): number | undefined {
  const ungated = lufsAbove(tracks, ABSOLUTE_GATE_LUFS);
  if (ungated === undefined) return undefined;
  return lufsAbove(tracks, Math.max(ABSOLUTE_GATE_LUFS, ungated + RELATIVE_GATE_LU));
}
