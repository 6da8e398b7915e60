/** The network's time limits, in milliseconds. */
export interface Timeouts {
  /**
   * The limit for connecting and receiving the headers, and again for the first bytes of the body.
   */
  readonly answerMs: number;
  /** A connection that sends nothing for this long counts as dead. */
  readonly stallMs: number;
  /**
   * The same limit for a seekable file, where reconnecting is cheap. Shorter than the read-ahead.
   */
  readonly rangeStallMs: number;
  /** The second attempt to reconnect waits this long, and each later one twice as long. */
  readonly firstRetryMs: number;
  readonly longestRetryMs: number;
  /** A file (or, below, a station) is given up after this long without progress. */
  readonly fileGiveUpMs: number;
  readonly radioGiveUpMs: number;
  /** The limit for downloading a whole playlist. */
  readonly playlistMs: number;
  /** How long the connection that showed an address to be audio stays open for its track. */
  readonly keepMs: number;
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
  keepMs: 10_000,
};

export const inSeconds = (ms: number): string => `${ms / 1000} s`;

/**
 * The network timeouts of one track. They run only while the player wants audio: a decoder reads
 * ahead by itself, so a pending network read does not mean that playback is waiting.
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

  /** The total time for which audio has been wanted. */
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

  /** Aborts every connection and pending wait of the track. */
  end(reason: unknown = new Error('the track was closed')): void {
    this.#ending.abort(reason);
  }

  /** Runs `work`, and calls `end` if `signal` is aborted meanwhile. */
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
      // If the process was suspended, let data that arrived meanwhile be read first.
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
