const WINDOW_MS = 60_000;
/** Less than this is the timers' ordinary jitter. */
const LEAST_MS = 4;
/** One stall, as when a window is dragged, says little about the next. */
const RANK = 3;

/** How late the player has lately been in feeding its device. */
export class SchedulingJitter {
  private recent: { atMs: number; lateMs: number }[] = [];
  private typicalMs = 0;

  /** Takes in one round's delay, and returns the third worst of the last minute. */
  note(atMs: number, lateMs: number): number {
    const isStale = this.recent.length > 0 && atMs - this.recent[0].atMs > WINDOW_MS;
    if (lateMs >= LEAST_MS || isStale) {
      this.recent = this.recent.filter((each) => atMs - each.atMs <= WINDOW_MS);
      if (lateMs >= LEAST_MS) this.recent.push({ atMs, lateMs });
      this.typicalMs = this.recent.map((each) => each.lateMs).sort((a, b) => b - a)[RANK - 1] ?? 0;
    }
    return this.typicalMs;
  }
}
