import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { networkError } from './faults.js';
import type { IcySocket } from './icy-socket.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

/** Some radio servers announce a made-up length of a gigabyte or more. */
const FAKE_LENGTH_BYTES = 1e9;

/** An HTTP response whose body is downloaded only as fast as it is read. */
export class Reply {
  /** The URL after redirects. */
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  /** Where in the file the body starts, when the server answered with a range. */
  readonly rangeStart?: number;
  /** The size of the whole file in bytes, if known. */
  readonly size?: number;
  /** True for a live stream: an ICY server with no length, or audio with ICY metadata. */
  readonly isBroadcast: boolean;
  /** When the headers arrived, by `performance.now`. */
  readonly receivedMs = performance.now();
  readonly #message: IncomingMessage;
  readonly #socket: IcySocket;
  readonly #stallTimeout: StallTimeout;
  #pushedBack?: Buffer;
  #fault?: Error;
  #wake = (): void => {};

  constructor(url: URL, message: IncomingMessage, socket: IcySocket, stallTimeout: StallTimeout) {
    const { headers } = message;
    this.url = url;
    this.headers = headers;
    this.#message = message;
    this.#socket = socket;
    this.#stallTimeout = stallTimeout;
    let size = Number(headers['content-length']);
    if (message.statusCode === 206) {
      const range = /(\d+)-\d+\/(\d+)?/.exec(headers['content-range'] ?? '');
      this.rangeStart = Number(range?.[1] ?? 0);
      size = Number(range?.[2]);
    }
    const isIcy = socket.isIcy || Object.keys(headers).some((name) => /^ic[ey]-/.test(name));
    const hasSize = Number.isSafeInteger(size) && !(isIcy && size >= FAKE_LENGTH_BYTES);
    this.size = hasSize ? size : undefined;
    this.isBroadcast = (isIcy && !hasSize) || Number(headers['icy-metaint']) > 0;
    message.on('error', (error) => this.#fail(networkError(error)));
    socket.on('error', (error) => this.#fail(networkError(error)));
    for (const event of ['readable', 'end', 'close']) message.on(event, () => this.#wake());
  }

  /**
   * Resolves to the next bytes, or undefined at the end. Rejects if the connection breaks or
   * stalls.
   */
  async next(stallMs = this.#stallTimeout.timeouts.stallMs): Promise<Buffer | undefined> {
    const message = this.#message;
    for (;;) {
      this.#stallTimeout.signal.throwIfAborted();
      const chunk: Buffer | null = this.#pushedBack ?? message.read();
      this.#pushedBack = undefined;
      if (chunk) return chunk;
      if (this.#fault) throw this.#fault;
      if (message.complete) return undefined;
      const cancel = this.#stallTimeout.after(stallMs, () =>
        this.close(new Error(`the server sent nothing for ${inSeconds(stallMs)}`)),
      );
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      cancel();
    }
  }

  /** Pushes `bytes` back, so that `next` returns them first. */
  unread(bytes: Buffer): void {
    if (bytes.length > 0) this.#pushedBack = bytes;
  }

  /** Returns the next `length` bytes, or all of a shorter body, without consuming them. */
  async peek(length: number): Promise<Buffer> {
    const { answerMs } = this.#stallTimeout.timeouts;
    const cancel = this.#stallTimeout.after(answerMs, () =>
      this.close(new Error(`the server sent next to nothing in ${inSeconds(answerMs)}`)),
    );
    let bytes = Buffer.alloc(0);
    try {
      while (bytes.length < length) {
        const chunk = await this.next();
        if (!chunk) break;
        bytes = Buffer.concat([bytes, chunk]);
      }
    } finally {
      cancel();
    }
    this.unread(bytes);
    return bytes.subarray(0, length);
  }

  keepProcessAlive(keeps: boolean): void {
    this.#socket.keepProcessAlive(keeps);
  }

  /** Closes the connection. A pending `next` rejects with `reason`. */
  close(reason = new Error('the connection was closed')): void {
    this.#fail(reason);
    this.#socket.destroy();
  }

  #fail(error: Error): void {
    this.#fault ??= error;
    this.#wake();
  }
}
