import { connect, isIP, type Socket } from 'node:net';
import { Duplex } from 'node:stream';

const ICY = 'ICY ';

/** A socket that rewrites Shoutcast's `ICY 200 OK` as an HTTP status line, for Node's parser. */
export class IcySocket extends Duplex {
  isIcy = false;
  readonly #socket: Socket;
  #start: Buffer | undefined = Buffer.alloc(0);

  static async to(url: URL): Promise<IcySocket> {
    const host = url.hostname.replace(/^\[|\]$/g, '');
    if (url.protocol === 'http:')
      return new IcySocket(connect({ host, port: Number(url.port || 80) }));
    const tls = await import('node:tls');
    const servername = isIP(host) ? undefined : host;
    return new IcySocket(tls.connect({ host, port: Number(url.port || 443), servername }));
  }

  private constructor(socket: Socket) {
    super();
    this.#socket = socket;
    socket.on('data', (chunk: Buffer) => this.#receive(chunk));
    socket.on('end', () => this.push(null));
    socket.on('error', (error) => this.destroy(error));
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
