import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { networkFault } from './faults.js';
import type { IcySocket } from './icy-socket.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

/** Some radio servers announce a made-up length of a gigabyte or more. */
const MADE_UP_BYTES = 1e9;

/** A server's answer, whose body is fetched only as fast as it is read. */
export class Reply {
  /** After redirects. */
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  /** Where in the file the body starts, when the server answered with a range. */
  readonly rangeStart?: number;
  /** Of the whole file. */
  readonly size?: number;
  /** It comes from a radio server, or has titles between its audio. */
  readonly isBroadcast: boolean;
  readonly #message: IncomingMessage;
  readonly #wire: IcySocket;
  readonly #stallTimeout: StallTimeout;
  #returned?: Buffer;
  #fault?: Error;
  #wake = (): void => {};

  constructor(url: URL, message: IncomingMessage, wire: IcySocket, stallTimeout: StallTimeout) {
    const { headers } = message;
    this.url = url;
    this.headers = headers;
    this.#message = message;
    this.#wire = wire;
    this.#stallTimeout = stallTimeout;
    let size = Number(headers['content-length']);
    if (message.statusCode === 206) {
      const range = /(\d+)-\d+\/(\d+)?/.exec(headers['content-range'] ?? '');
      this.rangeStart = Number(range?.[1] ?? 0);
      size = Number(range?.[2]);
    }
    const isIcy = wire.saidIcy || Object.keys(headers).some((name) => /^ic[ey]-/.test(name));
    const hasSize = Number.isSafeInteger(size) && !(isIcy && size >= MADE_UP_BYTES);
    this.size = hasSize ? size : undefined;
    this.isBroadcast = (isIcy && !hasSize) || Number(headers['icy-metaint']) > 0;
    message.on('error', (error) => this.#fail(networkFault(error)));
    wire.on('error', (error) => this.#fail(networkFault(error)));
    for (const event of ['readable', 'end', 'close']) message.on(event, () => this.#wake());
  }

  /** The next bytes, or nothing at the end. Rejects when the connection breaks or stalls. */
  async next(stallMs = this.#stallTimeout.timeouts.stallMs): Promise<Buffer | undefined> {
    const message = this.#message;
    for (;;) {
      this.#stallTimeout.signal.throwIfAborted();
      const chunk: Buffer | null = this.#returned ?? message.read();
      this.#returned = undefined;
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

  /** Makes `next` give `bytes` first. */
  unread(bytes: Buffer): void {
    if (bytes.length > 0) this.#returned = bytes;
  }

  /** The next `length` bytes, or all of a shorter body. They stay to be read. */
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

  /** Hangs up. A `next` that waits rejects with `reason`. */
  close(reason = new Error('the connection was closed')): void {
    this.#fail(reason);
    this.#wire.destroy();
  }

  #fail(error: Error): void {
    this.#fault ??= error;
    this.#wake();
  }
}
