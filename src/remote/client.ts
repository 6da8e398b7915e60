import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Observable, Subject } from 'rxjs';
import { causeOf, UsageError } from '../system/errors.js';
import type { Method, Params } from './commands.js';
import type { Result } from './handlers.js';
import { LineSplitter } from './lines.js';
import { CODES, MAX_MESSAGE_BYTES } from './rpc.js';
import { socketPath } from './socket-path.js';
import type { Stream, Streams } from './streams.js';

interface Message {
  id?: number;
  method?: string;
  params?: { stream: Stream; value: never };
  result?: never;
  error?: { code: number; message: string };
}

/** A connection to a running player. */
export class Client {
  /**
   * Resolves when the connection ends: to `quit` if the player announced that it was quitting, to
   * `closed` after `close()`, and otherwise to `lost`.
   */
  readonly ended: Promise<'quit' | 'closed' | 'lost'>;
  private readonly socket: Socket;
  private readonly pending = new Map<
    number,
    { resolve(result: never): void; reject(error: Error): void }
  >();
  private readonly subjects = new Map<Stream, Subject<never>>();
  private lastId = 0;
  private endReason: Awaited<Client['ended']> = 'lost';

  /** Resolves to undefined when no player is running. */
  static async connect(): Promise<Client | undefined> {
    const path = socketPath();
    const socket = connect(path);
    try {
      await once(socket, 'connect');
      return new Client(socket);
    } catch (error) {
      if (['ENOENT', 'ECONNREFUSED'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return undefined;
      throw new Error(`cannot connect to ${path}: ${causeOf(error)}`, { cause: error });
    }
  }

  private constructor(socket: Socket) {
    this.socket = socket;
    const splitter = new LineSplitter(Number.POSITIVE_INFINITY);
    socket.on('error', () => {});
    socket.on('data', (chunk) => {
      for (const line of splitter.push(chunk)) this.receive(line ?? '');
    });
    this.ended = new Promise((resolve) => {
      socket.on('close', () => {
        for (const { reject } of this.pending.values()) reject(new Error('the player has gone'));
        for (const subject of this.subjects.values()) subject.complete();
        resolve(this.endReason);
      });
    });
  }

  /** Calls a socket method. Rejects with a UsageError when the parameters are invalid. */
  call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const line = JSON.stringify({ jsonrpc: '2.0', id, method, params });
      if (!this.socket.writable) throw new Error('the player has gone');
      if (Buffer.byteLength(line) > MAX_MESSAGE_BYTES)
        throw new UsageError('the command is longer than 1 MiB');
      this.pending.set(id, { resolve, reject });
      this.socket.write(`${line}\n`);
    });
  }

  /**
   * The values of one of the player's streams. The player sends them only while someone here is
   * subscribed. The Observable completes when the connection ends.
   */
  observe<S extends Stream>(stream: S): Observable<Streams[S]> {
    return new Observable<Streams[S]>((subscriber) => {
      const subject = this.subjects.get(stream) ?? new Subject<never>();
      this.subjects.set(stream, subject);
      if (this.socket.closed) subject.complete();
      const subscription = subject.subscribe(subscriber);
      // Each request makes the player send the current value, which a new subscriber needs.
      this.call('subscribe', { streams: [stream] }).catch(() => {});
      return () => {
        subscription.unsubscribe();
        if (!subject.observed) this.call('unsubscribe', { streams: [stream] }).catch(() => {});
      };
    });
  }

  close(): void {
    this.endReason = 'closed';
    this.socket.destroy();
  }

  private receive(line: string): void {
    let message: Message;
    try {
      message = Object(JSON.parse(line));
    } catch {
      this.socket.destroy();
      return;
    }
    const { id = 0, method, params, result, error } = message;
    if (method === 'quitting') this.endReason = 'quit';
    if (method === 'event' && params) this.subjects.get(params.stream)?.next(params.value);
    const request = this.pending.get(id);
    this.pending.delete(id);
    if (error)
      request?.reject(
        error.code === CODES.params ? new UsageError(error.message) : new Error(error.message),
      );
    else request?.resolve(result as never);
  }
}
