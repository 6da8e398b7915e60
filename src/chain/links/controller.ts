/** Points are dropped this many at a time. */
const BATCH = 256;

/** A value from 0 to 1, recorded by marker, so that a filter behind a latency reads it in sync. */
export class Controller {
  private readonly markers: number[] = [];
  private readonly values: number[] = [];

  get latest(): number {
    return this.values[this.values.length - 1];
  }

  /** Replaces whatever was set from `marker` on. */
  set(marker: number, value: number): void {
    const { markers, values } = this;
    while (markers.length > 0 && markers[markers.length - 1] >= marker) {
      markers.pop();
      values.pop();
    }
    if (value === this.latest) return;
    markers.push(marker);
    values.push(value);
  }

  /** Returns undefined before the first value. */
  valueAt(marker: number): number | undefined {
    const count = this.countUpTo(marker);
    return count === 0 ? undefined : this.values[count - 1];
  }

  forgetBefore(marker: number): void {
    const count = this.markers.length > BATCH ? this.countUpTo(marker) - 1 : 0;
    if (count < BATCH) return;
    this.markers.splice(0, count);
    this.values.splice(0, count);
  }

  /** Starts a new timeline, which begins with the latest value. */
  rewind(): void {
    this.set(Number.NEGATIVE_INFINITY, this.latest);
  }

  private countUpTo(marker: number): number {
    let [low, high] = [0, this.markers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.markers[middle] <= marker) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
