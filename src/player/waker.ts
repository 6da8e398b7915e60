/** Lets one loop sleep until something happens. A wake while it is busy is kept for its next wait. */
export class Waker {
  private isWoken = false;
  private resume: (() => void) | undefined;

  readonly wake = (): void => {
    this.isWoken = true;
    this.resume?.();
  };

  /** Always lets the event loop turn, so that a loop of waits starves nothing. */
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
