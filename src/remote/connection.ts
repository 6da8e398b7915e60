import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Observable, Subscription } from 'rxjs';
import { oneOf } from '../system/checks.js';
import { checkedParams } from './arguments.js';
import type { Method } from './commands.js';
import type { Dispatch } from './handlers.js';
import { LineSplitter } from './lines.js';
import { answer, CODES, failure, MOST_MESSAGE_BYTES } from './rpc.js';

/** Past this much that a client has not read, it gets only the latest value of each stream. */
const MOST_UNREAD_BYTES = 256 * 1024;
const MOST_OPEN_REQUESTS = 64;
const GOODBYE_MS = 200;

/** One client. It gets one request a turn, and none while it does not read, so it starves nothing. */
export class Connection {
  private readonly socket: Socket;
  private readonly dispatch: Dispatch;
  private readonly streams: Record<string, Observable<unknown>>;
  private readonly subscriptions = new Map<string, Subscription>();
  private readonly heldBack = new Map<string, unknown>();
  private readonly open = new Set<Promise<void>>();

  constructor(socket: Socket, dispatch: Dispatch, streams: Record<string, Observable<unknown>>) {
    this.socket = socket;
    this.dispatch = dispatch;
    this.streams = streams;
    socket.on('error', () => {});
    socket.on('drain', () => {
      const held = [...this.heldBack];
      this.heldBack.clear();
      for (const [stream, value] of held) this.emit(stream, value);
    });
    socket.on('close', () => {
      for (const subscription of this.subscriptions.values()) subscription.unsubscribe();
    });
    this.serve().catch(() => socket.destroy());
  }

  /** Tells the client that the player ends on purpose. */
  async close(): Promise<void> {
    const { socket } = this;
    this.send({ jsonrpc: '2.0', method: 'quitting' });
    await new Promise<void>((resolve) => {
      setTimeout(resolve, GOODBYE_MS).unref();
      socket.end(resolve);
    });
    socket.destroy();
  }

  private get isClogged(): boolean {
    return this.socket.writableLength > MOST_UNREAD_BYTES;
  }

  private async serve(): Promise<void> {
    const splitter = new LineSplitter(MOST_MESSAGE_BYTES);
    for await (const chunk of this.socket.iterator({ destroyOnReturn: false })) {
      for (const line of splitter.push(chunk)) await this.take(line);
    }
    // A client may close its own end, with or without a last line end, and still wait for answers.
    for (const line of splitter.push(Buffer.from('\n'))) await this.take(line);
    await Promise.all(this.open);
    if (this.subscriptions.size === 0) this.socket.end();
  }

  private async take(line: string | undefined): Promise<void> {
    if (line === undefined) {
      this.send(failure(null, CODES.request, `a message may have ${MOST_MESSAGE_BYTES} bytes`));
    } else if (line.trim()) {
      const work = answer(
        line,
        (method, params) => this.call(method, params),
        () => this.takeTurn(),
      ).then((reply) => {
        this.open.delete(work);
        if (reply) this.send(reply);
      });
      this.open.add(work);
      if (this.open.size >= MOST_OPEN_REQUESTS) await Promise.race(this.open);
    }
    await this.takeTurn();
  }

  private async takeTurn(): Promise<void> {
    const { socket } = this;
    await nextTurn();
    if (!this.isClogged || socket.destroyed) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        socket.off('drain', done).off('close', done);
        resolve();
      };
      socket.on('drain', done).on('close', done).setMaxListeners(0);
    });
  }

  private call(method: Method, params: unknown): unknown {
    if (method !== 'subscribe' && method !== 'unsubscribe') return this.dispatch(method, params);
    const known = Object.keys(this.streams);
    const streams = checkedParams(method, params).streams.map((name) =>
      oneOf('a stream', name, known),
    );
    for (const stream of new Set(streams)) {
      this.subscriptions.get(stream)?.unsubscribe();
      this.subscriptions.delete(stream);
      this.heldBack.delete(stream);
      if (method === 'unsubscribe' || this.socket.destroyed) continue;
      this.subscriptions.set(
        stream,
        this.streams[stream].subscribe((value) => this.emit(stream, value)),
      );
    }
    return null;
  }

  private emit(stream: string, value: unknown): void {
    if (this.isClogged) this.heldBack.set(stream, value);
    else this.send({ jsonrpc: '2.0', method: 'event', params: { stream, value } });
  }

  private send(message: object): void {
    if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }
}
