/** What the server said of a stream at one moment. */
interface Reading {
  readonly atMs: number;
  /** The frames it had passed to the device. */
  readonly read: number;
  /** How long after that the device plays a frame. */
  readonly latencyMs: number;
  readonly playing: boolean;
}

/**
 * The count of frames heard, between the server's readings. libpulse's own interpolation is
 * smoothed over seconds, which makes it wrong just after a start, a flush or a resume.
 */
export class Clock {
  readonly #framesPerMs: number;
  /** When frame 0 would have been heard, had the stream never stopped. */
  #originMs = Number.POSITIVE_INFINITY;
  /** Where a stopped stream comes to rest. */
  #limit = 0;
  #heard = 0;

  constructor(sampleRate: number) {
    this.#framesPerMs = sampleRate / 1000;
  }

  get isRunning(): boolean {
    return this.#limit === Number.POSITIVE_INFINITY;
  }

  /** Never goes back, and never passes `written`. */
  heard(written: number): number {
    const elapsed = Math.floor((performance.now() - this.#originMs) * this.#framesPerMs);
    this.#heard = Math.max(this.#heard, Math.min(elapsed, this.#limit, written));
    return this.#heard;
  }

  /** Stands still until the next reading. */
  hold(written: number): void {
    this.#limit = this.heard(written);
  }

  update({ atMs, read, latencyMs, playing }: Reading): void {
    // A stopped stream's latency is that of the silence after it, so only news moves the origin.
    if (playing || read > this.#limit) this.#originMs = atMs + latencyMs - read / this.#framesPerMs;
    this.#limit = playing ? Number.POSITIVE_INFINITY : read;
  }
}
