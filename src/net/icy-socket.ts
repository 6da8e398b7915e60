import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

const ICY = 'ICY ';

/** A socket that rewrites Shoutcast's `ICY 200 OK` as an HTTP status line, for Node's parser. */
export class IcySocket extends Duplex {
  isIcy = false;
  readonly #socket: Socket;
  #start: Buffer | undefined = Buffer.alloc(0);

  constructor(socket: Socket) {
    super();
    this.#socket = socket;
    socket.on('data', (chunk: Buffer) => this.#receive(chunk));
    socket.on('end', () => this.push(null));
    socket.on('error', (error) => this.destroy(error));
  }

  keepProcessAlive(keeps: boolean): void {
    if (keeps) this.#socket.ref();
    else this.#socket.unref();
  }

  override _read(): void {
    this.#socket.resume();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.#socket.write(chunk);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#socket.destroy();
    done(error);
  }

  #receive(chunk: Buffer): void {
    let bytes = chunk;
    if (this.#start) {
      bytes = Buffer.concat([this.#start, chunk]);
      this.#start = bytes.length < ICY.length ? bytes : undefined;
      if (this.#start) return;
      this.isIcy = bytes.toString('latin1', 0, ICY.length) === ICY;
      if (this.isIcy) bytes = Buffer.concat([Buffer.from('HTTP/1.0'), bytes.subarray(3)]);
    }
    if (!this.push(bytes)) this.#socket.pause();
  }
}
