const WINDOW_MS = 60_000;
/** Shorter delays are normal for timers, and are ignored. */
const MIN_MS = 4;
/**
 * The two worst delays are ignored: a single stall, as when a window is dragged, predicts little.
 */
const RANK = 3;

/** Estimates how late the operating system wakes the player to refill the device. */
export class SchedulingJitter {
  private recent: { atMs: number; lateMs: number }[] = [];
  private typicalMs = 0;

  /** Records one refill's delay, and returns the third worst of the last minute. */
  note(atMs: number, lateMs: number): number {
    const isStale = this.recent.length > 0 && atMs - this.recent[0].atMs > WINDOW_MS;
    if (lateMs >= MIN_MS || isStale) {
      this.recent = this.recent.filter((each) => atMs - each.atMs <= WINDOW_MS);
      if (lateMs >= MIN_MS) this.recent.push({ atMs, lateMs });
      this.typicalMs = this.recent.map((each) => each.lateMs).sort((a, b) => b - a)[RANK - 1] ?? 0;
    }
    return this.typicalMs;
  }
}
