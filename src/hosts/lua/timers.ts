const MIN_MS = 1;

interface Timer {
  dueFrame: number;
  intervalFrames: number;
  callsLeft: number;
}

/** A script's timers. They count frames, not clock time, so a render matches live playback. */
export class Timers {
  /** The frames processed so far. */
  frame = 0;
  private readonly sampleRate: number;
  private readonly running = new Map<number, Timer>();

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
  }

  /**
   * Starts a timer. It repeats forever if `repeats` is negative, and always fires at least once.
   */
  start(id: number, milliseconds: number, repeats: number): void {
    const intervalFrames = (Math.max(MIN_MS, milliseconds || 0) * this.sampleRate) / 1000;
    const callsLeft = repeats < 0 ? Number.POSITIVE_INFINITY : repeats;
    this.running.set(id, { dueFrame: this.frame + intervalFrames, intervalFrames, callsLeft });
  }

  stop(id: number): void {
    this.running.delete(id);
  }

  /** Fires the timers that are due. Returns the frames until the next one. */
  fire(call: (id: number) => void): number {
    let nextFrame = Number.POSITIVE_INFINITY;
    for (const [id, timer] of this.running) {
      while (Math.round(timer.dueFrame) <= this.frame && this.running.get(id) === timer) {
        timer.dueFrame += timer.intervalFrames;
        if (--timer.callsLeft <= 0) this.stop(id);
        call(id);
      }
    }
    for (const { dueFrame } of this.running.values()) nextFrame = Math.min(nextFrame, dueFrame);
    return Math.max(1, Math.round(nextFrame) - this.frame);
  }
}
