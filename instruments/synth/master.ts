import type { Block } from 'chainplay/plugin';
import { Limiter } from './limiter.js';
import { Reverb } from './reverb.js';

/**
 * The output counts as silent after staying below -90 dB for longer than the reverb's longest path.
 */
const QUIET = 3e-5;
const QUIET_SECONDS = 0.1;

/** Applies the level, the reverb and a limiter to the mix of the voices. */
export class Master {
  private readonly left: Reverb;
  private readonly right: Reverb;
  private readonly limiter: Limiter;
  private readonly quietFrames: number;
  /** Counts down during quiet frames. At 0 all state is cleared, so that silence is exact. */
  private framesUntilIdle = 0;

  constructor(sampleRate: number) {
    this.left = new Reverb(1, sampleRate);
    this.right = new Reverb(1.13, sampleRate);
    this.limiter = new Limiter(sampleRate);
    this.quietFrames = Math.round(QUIET_SECONDS * sampleRate);
  }

  get isRinging(): boolean {
    return this.framesUntilIdle > 0;
  }

  process({ samples: [left, right], frames }: Block, gain: number, wet: number): void {
    for (let i = 0; i < frames; i++) {
      const isFed = left[i] !== 0 || right[i] !== 0;
      if (!isFed && this.framesUntilIdle === 0) continue;
      const l = gain * (left[i] + wet * this.left.next(left[i]));
      const r = gain * (right[i] + wet * this.right.next(right[i]));
      const limit = this.limiter.gainFor(l, r);
      left[i] = limit * l;
      right[i] = limit * r;
      if (isFed || Math.abs(l) + Math.abs(r) > QUIET) this.framesUntilIdle = this.quietFrames;
      else if (--this.framesUntilIdle === 0) this.clear();
    }
  }

  clear(): void {
    this.framesUntilIdle = 0;
    this.left.clear();
    this.right.clear();
    this.limiter.clear();
  }
}
