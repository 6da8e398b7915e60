import { setTimeout as sleep } from 'node:timers/promises';
import { type Pointer, pa } from './library.js';

const NO_AUTOSPAWN = 1;
const CONTEXT_READY = 4;
const OPERATION_RUNNING = 0;
const ANSWER_TIMEOUT_MS = 3000;
const PROPERTIES = 'media.role=music application.icon_name=audio-x-generic';

/**
 * A connection to the sound server. libpulse's main loop is iterated from here without blocking, so
 * there is no second thread, no lock, and nothing that can block the event loop.
 */
export class Connection {
  readonly context: Pointer;
  readonly #loop: Pointer = pa.mainloopNew();
  #closed = false;

  private constructor() {
    const properties = pa.proplistFromString(PROPERTIES);
    this.context = pa.contextNew(pa.mainloopApi(this.#loop), 'chainplay', properties);
    pa.proplistFree(properties);
  }

  static async open(): Promise<Connection> {
    const connection = new Connection();
    const { context } = connection;
    const problem = 'no PulseAudio or PipeWire server answers';
    try {
      if (pa.contextConnect(context, null, NO_AUTOSPAWN, null) < 0) throw connection.error(problem);
      await connection.until(() => connection.isReady, problem);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  get isReady(): boolean {
    return !this.#closed && pa.contextState(this.context) === CONTEXT_READY;
  }

  /** Runs libpulse's main loop until it has nothing more to send or receive. */
  iterate(): void {
    while (pa.mainloopIterate(this.#loop, 0, null) > 0);
  }

  /** Makes an error of `problem` and libpulse's reason for its latest failure. */
  error(problem: string): Error {
    return new Error(`${problem} (${pa.strerror(pa.contextErrno(this.context)).toLowerCase()})`);
  }

  /** Waits for `isDone`. Rejects with `problem` when the connection ends or time runs out. */
  async until(isDone: () => boolean, problem: string, extraMs = 0): Promise<void> {
    // The timeout counts iterations, so that time spent suspended is not blamed on the server.
    for (let waitedMs = 0; waitedMs < ANSWER_TIMEOUT_MS + extraMs; ) {
      if (this.#closed) throw new Error(`${problem} (closed)`);
      this.iterate();
      if (pa.contextState(this.context) > CONTEXT_READY) throw this.error(problem);
      if (isDone()) return;
      const stepMs = waitedMs < 50 ? 1 : 10;
      await sleep(stepMs);
      waitedMs += stepMs;
    }
    throw new Error(`${problem} (timed out)`);
  }

  /** Waits for the server's answer to `operation`, and releases it. */
  async complete(operation: Pointer | null, problem: string, extraMs = 0): Promise<void> {
    if (!operation) throw this.error(problem);
    try {
      await this.until(() => isAnswered(operation), problem, extraMs);
    } finally {
      pa.operationUnref(operation);
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    pa.contextDisconnect(this.context);
    pa.contextUnref(this.context);
    pa.mainloopFree(this.#loop);
  }
}

export function isAnswered(operation: Pointer): boolean {
  return pa.operationState(operation) !== OPERATION_RUNNING;
}
