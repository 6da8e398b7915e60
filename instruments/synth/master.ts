import type { Block } from 'chainplay/plugin';
import { Ceiling } from './ceiling.js';
import { Room } from './room.js';

/** -90 dB, for longer than the longest way through the room. */
const QUIET = 3e-5;
const QUIET_SECONDS = 0.1;

/** What the mix of the voices goes through: level, reverberation and a limiter. */
export class Master {
  private readonly left: Room;
  private readonly right: Room;
  private readonly ceiling: Ceiling;
  private readonly quietFrames: number;
  /** Counts down through quiet frames. At 0 all is cleared, and silence stays exactly silent. */
  private untilRest = 0;

  constructor(sampleRate: number) {
    this.left = new Room(1, sampleRate);
    this.right = new Room(1.13, sampleRate);
    this.ceiling = new Ceiling(sampleRate);
    this.quietFrames = Math.round(QUIET_SECONDS * sampleRate);
  }

  get isRinging(): boolean {
    return this.untilRest > 0;
  }

  process({ samples: [left, right], frames }: Block, gain: number, wet: number): void {
    for (let i = 0; i < frames; i++) {
      const isFed = left[i] !== 0 || right[i] !== 0;
      if (!isFed && this.untilRest === 0) continue;
      const l = gain * (left[i] + wet * this.left.next(left[i]));
      const r = gain * (right[i] + wet * this.right.next(right[i]));
      const limit = this.ceiling.gainFor(l, r);
      left[i] = limit * l;
      right[i] = limit * r;
      if (isFed || Math.abs(l) + Math.abs(r) > QUIET) this.untilRest = this.quietFrames;
      else if (--this.untilRest === 0) this.clear();
    }
  }

  clear(): void {
    this.untilRest = 0;
    this.left.clear();
    this.right.clear();
    this.ceiling.clear();
  }
}
