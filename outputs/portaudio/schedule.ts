/** No real device's clock runs this much faster than ours. */
const FASTEST_CLOCK = 1.1;

/**
 * When the audio given to naudiodon runs out. It has no clock to ask, so this is told from when
 * it accepts each chunk.
 */
export class Schedule {
  /** When the last frame written is heard. */
  endMs = 0;
  /** How far the device has run ahead of real time: near 0 for a card, large for a file. */
  #surplusMs = 0;
  #acceptedAtMs = 0;

  /** Notes a chunk, accepted by a path to the device that holds `capacityMs` when it is full. */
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
