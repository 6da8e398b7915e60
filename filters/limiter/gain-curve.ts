/**
 * Gain reductions are integers on this scale, so the running sums are exact: they never drift, and
 * the gain returns to exactly 1.
 */
const FULL_CUT = 2 ** 30;

/** The sum of the latest `length` values. */
class MovingSum {
  private readonly values: Float64Array;
  private position = 0;
  private sum = 0;

  constructor(length: number) {
    this.values = new Float64Array(length);
  }

  add(value: number): number {
    this.sum += value - this.values[this.position];
    this.values[this.position] = value;
    if (++this.position === this.values.length) this.position = 0;
    return this.sum;
  }

  reset(): void {
    this.values.fill(0);
    this.sum = 0;
  }
}

/** The maximum of the latest `length` values, kept in a monotonic queue. */
class MovingMaximum {
  private readonly length: number;
  private readonly values: Float64Array;
  private readonly expiries: Float64Array;
  private readonly mask: number;
  private head = 0;
  private count = 0;
  private now = 0;

  constructor(length: number) {
    const capacity = 2 ** Math.ceil(Math.log2(length));
    this.length = length;
    this.values = new Float64Array(capacity);
    this.expiries = new Float64Array(capacity);
    this.mask = capacity - 1;
  }

  add(value: number): number {
    const { values, expiries, mask } = this;
    if (this.count > 0 && expiries[this.head] === this.now) {
      this.head = (this.head + 1) & mask;
      this.count--;
    }
    while (this.count > 0 && values[(this.head + this.count - 1) & mask] <= value) this.count--;
    const at = (this.head + this.count++) & mask;
    values[at] = value;
    expiries[at] = this.now++ + this.length;
    return values[this.head];
  }

  reset(): void {
    this.count = 0;
  }
}

/**
 * Smooths the highest gain that each frame allows into a curve that lags by `latency` frames and
 * never exceeds it. A reduction is held for longer than the two moving averages span, so when a
 * peak is output, every averaged value is at least that peak's reduction.
 */
export class GainCurve {
  private readonly held: MovingMaximum;
  private readonly first: MovingSum;
  private readonly second: MovingSum;
  private readonly fullSum: number;
  private cut = 0;

  constructor(latency: number, holdFrames: number) {
    const firstLength = Math.ceil((latency + 1) / 2);
    const secondLength = latency + 2 - firstLength;
    this.held = new MovingMaximum(latency + 1 + holdFrames);
    this.first = new MovingSum(firstLength);
    this.second = new MovingSum(secondLength);
    this.fullSum = FULL_CUT * firstLength * secondLength;
  }

  /** Smooths `gains` in place. `release` is the fraction of a reduction left after one frame. */
  smooth(gains: Float64Array, frames: number, release: number): void {
    const { held, first, second, fullSum } = this;
    let { cut } = this;
    for (let i = 0; i < frames; i++) {
      const needed = held.add(Math.ceil((1 - gains[i]) * FULL_CUT));
      cut = Math.max(needed, Math.floor(needed + (cut - needed) * release));
      gains[i] = (fullSum - second.add(first.add(cut))) / fullSum;
    }
    this.cut = cut;
  }

  reset(): void {
    this.held.reset();
    this.first.reset();
    this.second.reset();
    this.cut = 0;
  }
}
