/** The server's timing information for a stream at one moment. */
interface Reading {
  readonly atMs: number;
  /** The frames that the server had passed to the device. */
  readonly read: number;
  /** The time from passing a frame to the device until it is heard. */
  readonly latencyMs: number;
  readonly playing: boolean;
}

/**
 * Interpolates the count of frames heard between the server's readings. libpulse's own
 * interpolation is smoothed over seconds, so it is wrong just after a start, flush or resume.
 */
export class Clock {
  /** The fewest frames that the server was seen to take at once, which is at least its period. */
  stepFrames = Number.POSITIVE_INFINITY;
  readonly #framesPerMs: number;
  /** When frame 0 would have been heard, had the stream never stopped. */
  #originMs = Number.POSITIVE_INFINITY;
  /** The frame at which a stopped stream ends, or infinity while it plays. */
  #limit = 0;
  #heard = 0;
  #latencyMs = 0;
  #lastRead = 0;
  /** When the clock was last stopped or set. */
  #setAtMs = performance.now();

  constructor(sampleRate: number) {
    this.#framesPerMs = sampleRate / 1000;
  }

  get isRunning(): boolean {
    return this.#limit === Number.POSITIVE_INFINITY;
  }

  /** The frames that have left the server's queue and are not yet heard. */
  get latencyFrames(): number {
    return Math.ceil(this.#latencyMs * this.#framesPerMs);
  }

  /** Estimates the frames that have left the server's queue, even if the stream has just started. */
  read(written: number, isPaused: boolean): number {
    const unseenMs = this.isRunning || isPaused ? 0 : performance.now() - this.#setAtMs;
    const heard = Math.max(this.heard(written), this.isRunning ? 0 : this.#limit);
    return heard + this.latencyFrames + Math.ceil(unseenMs * this.#framesPerMs);
  }

  /** Returns the frames heard. The count never decreases, and never exceeds `written`. */
  heard(written: number): number {
    const elapsed = Math.floor((performance.now() - this.#originMs) * this.#framesPerMs);
    this.#heard = Math.max(this.#heard, Math.min(elapsed, this.#limit, written));
    return this.#heard;
  }

  /** Stops the clock until the next reading. */
  hold(written: number): void {
    this.#limit = this.heard(written);
    this.#setAtMs = performance.now();
  }

  update({ atMs, read, latencyMs, playing }: Reading): void {
    if (playing && read > this.#lastRead) {
      this.stepFrames = Math.min(this.stepFrames, read - this.#lastRead);
    }
    this.#lastRead = read;
    this.#setAtMs = atMs;
    if (playing) this.#latencyMs = latencyMs;
    // A stopped stream reports the latency of the silence after it, so the origin moves only if
    // more frames were read.
    if (playing || read > this.#limit) this.#originMs = atMs + latencyMs - read / this.#framesPerMs;
    this.#limit = playing ? Number.POSITIVE_INFINITY : read;
  }
}
