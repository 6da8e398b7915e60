const KNEE = 0.6;
const CEILING = 0.97;
/** The gain is held for longer than a cycle of the lowest note, so that it does not distort it. */
const HOLD_SECONDS = 0.04;
const RELEASE_SECONDS = 0.3;

/** A limiter with no latency. It changes nothing below its knee, and never exceeds full scale. */
export class Limiter {
  private readonly holdFrames: number;
  private readonly fade: number;
  private held = 0;
  private peak = 0;
  private gain = 1;

  constructor(sampleRate: number) {
    this.holdFrames = Math.round(HOLD_SECONDS * sampleRate);
    this.fade = Math.exp(-1 / (RELEASE_SECONDS * sampleRate));
  }

  /** The gain for the next frame. */
  gainFor(left: number, right: number): number {
    const level = Math.max(Math.abs(left), Math.abs(right));
    if (level > this.peak && level > KNEE) {
      this.peak = level;
      this.held = this.holdFrames;
    } else if (this.peak <= KNEE || this.held-- > 0) {
      return this.gain;
    } else {
      this.peak *= this.fade;
    }
    const over = (this.peak - KNEE) / (CEILING - KNEE);
    this.gain = over > 0 ? (KNEE + ((CEILING - KNEE) * over) / (1 + over)) / this.peak : 1;
    return this.gain;
  }

  clear(): void {
    this.peak = 0;
    this.gain = 1;
  }
}
