/** Lets one loop sleep until it is woken. A wake while the loop is busy ends its next wait. */
export class Waker {
  private isWoken = false;
  private resume: (() => void) | undefined;

  /** Ends the current wait, or else the next one. */
  readonly wake = (): void => {
    this.isWoken = true;
    this.resume?.();
  };

  /** Waits for a wake or the timeout. It always yields to the event loop, even if already woken. */
  async wait(timeoutMs?: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      if (this.isWoken) setImmediate(resolve);
      else {
        this.resume = () => setImmediate(resolve);
        if (timeoutMs !== undefined) timer = setTimeout(resolve, timeoutMs);
      }
    });
    clearTimeout(timer);
    this.resume = undefined;
    this.isWoken = false;
  }
}
