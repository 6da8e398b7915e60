/** Remembers the highest of the recent peaks, for between one and two `holdSeconds`. */
export class PeakHold {
  private readonly holdSeconds: number;
  private earlier = 0;
  private latest = 0;
  private seconds = 0;

  constructor(holdSeconds: number) {
    this.holdSeconds = holdSeconds;
  }

  get peak(): number {
    return Math.max(this.earlier, this.latest);
  }

  /** Notes the peak of a block that lasts `seconds`. */
  add(peak: number, seconds: number): void {
    if (this.seconds >= this.holdSeconds) {
      this.earlier = this.latest;
      this.latest = this.seconds = 0;
    }
    this.latest = Math.max(this.latest, peak);
    this.seconds += seconds;
  }

  clear(): void {
    this.earlier = this.latest = this.seconds = 0;
  }
}
