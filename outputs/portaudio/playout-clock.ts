/** No real device's clock runs this much faster than ours. */
const FASTEST_CLOCK = 1.1;

/**
 * Estimates when the audio written to naudiodon will run out. naudiodon has no clock, so the
 * estimate comes from the time at which it accepts each chunk.
 */
export class PlayoutClock {
  /** When the last frame written is heard. */
  endMs = 0;
  /** How far the device has run ahead of real time: near 0 for a card, large for a file. */
  #surplusMs = 0;
  #acceptedAtMs = 0;

  /**
   * Records an accepted chunk. `capacityMs` is how much naudiodon and the device hold when full.
   */
  add(chunkMs: number, offeredAtMs: number, acceptedAtMs: number, capacityMs: number): void {
    const fullMs = acceptedAtMs + capacityMs;
    const hadToWait = acceptedAtMs - offeredAtMs > chunkMs / 3;
    this.endMs = hadToWait ? fullMs : Math.min(Math.max(this.endMs, offeredAtMs) + chunkMs, fullMs);
    this.#surplusMs = this.surplusMs(acceptedAtMs) + chunkMs;
    this.#acceptedAtMs = acceptedAtMs;
  }

  surplusMs(atMs: number): number {
    return Math.max(0, this.#surplusMs - FASTEST_CLOCK * (atMs - this.#acceptedAtMs));
  }
}
