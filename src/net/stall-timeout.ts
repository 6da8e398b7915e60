/** How long the network is waited for. */
export interface Timeouts {
  /** For a connection and the answer's headers, and for the first bytes after them. */
  readonly answerMs: number;
  /** Without a byte, before a connection counts as dead. */
  readonly stallMs: number;
  /** The same where asking again loses nothing: less than the player reads ahead. */
  readonly rangeStallMs: number;
  /** The second attempt to reconnect waits this long, and each later one twice as long. */
  readonly firstRetryMs: number;
  readonly longestRetryMs: number;
  /** Without any progress, before a file or a station is given up. */
  readonly fileGiveUpMs: number;
  readonly radioGiveUpMs: number;
  /** For the whole of a playlist. */
  readonly playlistMs: number;
}

const TIMEOUTS: Timeouts = {
  answerMs: 15_000,
  stallMs: 8000,
  rangeStallMs: 3000,
  firstRetryMs: 500,
  longestRetryMs: 10_000,
  fileGiveUpMs: 120_000,
  radioGiveUpMs: 600_000,
  playlistMs: 60_000,
};

export const inSeconds = (ms: number): string => `${ms / 1000} s`;

/**
 * The waits of one track. A decoder reads ahead by itself, so a pending read of the network does
 * not mean that anybody is listening: time-outs count only while audio is wanted.
 */
export class StallTimeout {
  readonly timeouts: Timeouts;
  readonly #ending = new AbortController();
  readonly signal: AbortSignal = this.#ending.signal;
  readonly #onWanted = new Set<() => void>();
  #wantedSince: number | undefined = performance.now();
  #earlierMs = 0;

  constructor(timeouts?: Partial<Timeouts>) {
    this.timeouts = { ...TIMEOUTS, ...timeouts };
  }

  /** A clock that stands still while nobody reads. */
  get waitedMs(): number {
    const since = this.#wantedSince;
    return this.#earlierMs + (since === undefined ? 0 : performance.now() - since);
  }

  setWanted(isWanted: boolean): void {
    this.#earlierMs = this.waitedMs;
    this.#wantedSince = isWanted ? performance.now() : undefined;
    if (!isWanted) return;
    const waiting = [...this.#onWanted];
    this.#onWanted.clear();
    for (const check of waiting) check();
  }

  /** Ends every connection and every wait. */
  end(reason: unknown = new Error('the track was closed')): void {
    this.#ending.abort(reason);
  }

  /** Runs `work`, during which `signal` ends everything. */
  async during<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    const end = (): void => this.end(signal?.reason);
    signal?.addEventListener('abort', end);
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', end);
    }
  }

  /** Calls `expire` once a reader has waited `ms`. Returns the function that cancels it. */
  after(ms: number, expire: () => void): () => void {
    const due = this.waitedMs + ms;
    const check = (): void => {
      const left = due - this.waitedMs;
      if (this.#wantedSince === undefined) this.#onWanted.add(check);
      else if (left > 0) timer = setTimeout(check, left);
      // After the process was suspended, what has arrived meanwhile gets its turn first.
      else timer = setTimeout(expire, 1);
    };
    let timer = setTimeout(check, ms);
    return () => {
      clearTimeout(timer);
      this.#onWanted.delete(check);
    };
  }

  /** Waits before attempt number `attempt` to reconnect. Attempt 0 is made at once. */
  async backOff(attempt: number): Promise<void> {
    const { signal, timeouts } = this;
    signal.throwIfAborted();
    if (attempt === 0) return;
    const ms = Math.min(timeouts.longestRetryMs, timeouts.firstRetryMs * 2 ** (attempt - 1));
    let cancel = (): void => {};
    let wake = (): void => {};
    await new Promise<void>((resolve) => {
      wake = resolve;
      cancel = this.after(ms, wake);
      signal.addEventListener('abort', wake);
    });
    cancel();
    signal.removeEventListener('abort', wake);
    signal.throwIfAborted();
  }
}
