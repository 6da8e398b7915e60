/**
 * A delay line for each channel. A new delay is reached by fading from the old tap to the new:
 * sliding the tap would bend the pitch.
 */
export class DelayLines {
  /** The delay to move to, once any fade under way has ended. */
  wantedFrames: number;
  private readonly lines: Float32Array[];
  private readonly length: number;
  private readonly fadeFrames: number;
  private position = 0;
  private fromFrames: number;
  private toFrames: number;
  private fadedFrames = 0;
  private share = 0;
  private isEmpty = true;

  constructor(channels: number, frames: number, maxFrames: number, fadeFrames: number) {
    this.lines = Array.from({ length: channels }, () => new Float32Array(maxFrames));
    this.length = maxFrames;
    this.fadeFrames = fadeFrames;
    this.wantedFrames = this.fromFrames = this.toFrames = frames;
  }

  /** The longest delay in use, including the one that is still to be faded in. */
  get longestFrames(): number {
    return Math.max(this.wantedFrames, this.fromFrames, this.toFrames);
  }

  /** Advances one frame. Call it before reading and then writing that frame. */
  advance(): void {
    if (++this.position === this.length) this.position = 0;
    if (this.isEmpty) this.fromFrames = this.toFrames = this.wantedFrames;
    this.isEmpty = false;
    if (this.fromFrames === this.toFrames) {
      this.toFrames = this.wantedFrames;
    } else if (++this.fadedFrames < this.fadeFrames) {
      this.share = 0.5 - 0.5 * Math.cos((Math.PI * this.fadedFrames) / this.fadeFrames);
    } else {
      this.fromFrames = this.toFrames;
      this.fadedFrames = this.share = 0;
    }
  }

  read(channel: number): number {
    const from = this.tap(channel, this.fromFrames);
    return this.share === 0 ? from : from + this.share * (this.tap(channel, this.toFrames) - from);
  }

  write(channel: number, value: number): void {
    this.lines[channel][this.position] = value;
  }

  reset(): void {
    for (const line of this.lines) line.fill(0);
    this.fadedFrames = this.share = 0;
    this.isEmpty = true;
  }

  private tap(channel: number, frames: number): number {
    const at = this.position - frames;
    return this.lines[channel][at < 0 ? at + this.length : at];
  }
}
