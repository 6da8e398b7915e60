import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { causeOf, UsageError } from '../system/errors.js';
import type { Method, Params } from './commands.js';
import type { Result } from './handlers.js';
import { LineSplitter } from './lines.js';
import { CODES, MOST_MESSAGE_BYTES } from './rpc.js';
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
  /** Resolves when the connection ends: `quit` when the player said so, `closed` when we ended it. */
  readonly ended: Promise<'quit' | 'closed' | 'lost'>;
  private readonly socket: Socket;
  private readonly waiting = new Map<
    number,
    { resolve(result: never): void; reject(error: Error): void }
  >();
  private readonly listeners = new Map<Stream, Set<(value: never) => void>>();
  private lastId = 0;
  private ending: Awaited<Client['ended']> = 'lost';

  /** Resolves to nothing when no player is running. */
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
        for (const { reject } of this.waiting.values()) reject(new Error('the player has gone'));
        resolve(this.ending);
      });
    });
  }

  /** Rejects with a UsageError when the call itself is wrong. */
  call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const line = JSON.stringify({ jsonrpc: '2.0', id, method, params });
      if (!this.socket.writable) throw new Error('the player has gone');
      if (Buffer.byteLength(line) > MOST_MESSAGE_BYTES)
        throw new UsageError('the command is longer than 1 MiB');
      this.waiting.set(id, { resolve, reject });
      this.socket.write(`${line}\n`);
    });
  }

  /** Follows a stream until the function returned is called. */
  follow<S extends Stream>(stream: S, listener: (value: Streams[S]) => void): () => void {
    const listeners = this.listeners.get(stream) ?? new Set();
    this.listeners.set(stream, listeners.add(listener));
    this.call('subscribe', { streams: [stream] }).catch(() => {});
    return () => {
      listeners.delete(listener);
      if (listeners.size === 0) this.call('unsubscribe', { streams: [stream] }).catch(() => {});
    };
  }

  close(): void {
    this.ending = 'closed';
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
    if (method === 'quitting') this.ending = 'quit';
    if (method === 'event' && params) {
      for (const listener of this.listeners.get(params.stream) ?? []) listener(params.value);
    }
    const request = this.waiting.get(id);
    this.waiting.delete(id);
    if (error)
      request?.reject(
        error.code === CODES.params ? new UsageError(error.message) : new Error(error.message),
      );
    else request?.resolve(result as never);
  }
}
