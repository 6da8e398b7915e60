import type { OutputHost } from 'chainplay/plugin';
import { type Connection, isAnswered } from './connection.js';
import { type Pointer, pa } from './library.js';

export const STREAM_READY = 2;
/** What the socket holds. libpulse keeps any more, and sends it only when it is polled. */
const SOCKET_BYTES = 180_000;
/**
 * How often the server is asked for its clock: just after a change, while playing, when idle, and
 * when the host is not expected for long.
 */
const POLL_MS = { settling: 3, playing: 120, idle: 250, deep: 600 };
const SETTLING_POLLS = 20;
const SERVER_TIMEOUT_MS = 5000;
export const LOST = 'lost the sound server';

interface PolledStream {
  /** Whether the buffer is so deep that the host is not expected for long. */
  isDeep(): boolean;
  lossError(): Error;
  /** Takes the server's answer. Returns true if there was a new underrun. */
  readTiming(): boolean;
  afterPoll(isSettling: boolean): void;
}

/** Asks the server for a stream's timing as seldom as will do, and notices when it is gone. */
export class TimingPoller {
  readonly #connection: Connection;
  readonly #stream: Pointer;
  readonly #host: OutputHost;
  readonly #owner: PolledStream;
  #timer?: NodeJS.Timeout;
  #quickPolls = 0;
  #polledAtMs = 0;
  #bytesSincePoll = 0;
  #answersDue = 0;
  #timingRequest: Pointer | null = null;
  #unansweredMs = 0;

  constructor(connection: Connection, stream: Pointer, host: OutputHost, owner: PolledStream) {
    this.#connection = connection;
    this.#stream = stream;
    this.#host = host;
    this.#owner = owner;
  }

  start(): void {
    this.#pollIn(POLL_MS.idle);
  }

  /** Discards any answer that is on its way, and polls quickly until the timing has settled. */
  restart(): void {
    this.#forgetTimingRequest();
    this.#requestTiming();
    this.#quickPolls = SETTLING_POLLS;
    this.#pollIn(POLL_MS.settling);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#forgetTimingRequest();
  }

  /** Wake-ups are expensive, so while playing the server is polled when the host polls the stream. */
  pollIfDue(): void {
    const sinceMs = performance.now() - this.#polledAtMs;
    if (sinceMs >= POLL_MS.playing) this.#poll(Math.min(sinceMs, POLL_MS.idle));
    else this.#connection.iterate();
  }

  /** After more has been written than the socket holds, polls quickly until it has all arrived. */
  noteWritten(bytes: number): void {
    this.#bytesSincePoll += bytes;
    if (this.#bytesSincePoll < SOCKET_BYTES) return;
    // Only the answer to the next request shows that all of this has arrived.
    this.#answersDue = 2;
    this.#pollIn(POLL_MS.settling);
  }

  #requestTiming(): void {
    this.#timingRequest = pa.streamUpdateTiming(this.#stream, null, null);
    this.#connection.iterate();
  }

  #forgetTimingRequest(): void {
    if (this.#timingRequest) pa.operationUnref(this.#timingRequest);
    this.#timingRequest = null;
  }

  #pollIn(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#poll(ms), ms).unref();
  }

  #poll(waitedMs: number): void {
    this.#polledAtMs = performance.now();
    this.#bytesSincePoll = 0;
    this.#connection.iterate();
    if (pa.streamState(this.#stream) !== STREAM_READY) {
      this.#host.fail(this.#owner.lossError());
      return;
    }
    let hasUnderrun = false;
    if (this.#timingRequest && !isAnswered(this.#timingRequest)) {
      this.#unansweredMs += waitedMs;
    } else {
      this.#unansweredMs = 0;
      this.#answersDue--;
      if (this.#timingRequest) hasUnderrun = this.#owner.readTiming();
      this.#forgetTimingRequest();
      this.#requestTiming();
    }
    if (this.#unansweredMs > SERVER_TIMEOUT_MS) {
      this.#host.fail(new Error(`${LOST} (it stopped answering)`));
      return;
    }
    const settling = this.#quickPolls-- > 0;
    const restMs = this.#owner.isDeep() ? POLL_MS.deep : POLL_MS.idle;
    this.#pollIn(settling || this.#answersDue > 0 ? POLL_MS.settling : restMs);
    if (hasUnderrun) this.#host.underrun();
    this.#owner.afterPoll(settling);
  }
}
