import type { Socket } from 'node:net';
import { setTimeout as sleep, setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Observable, Subscription } from 'rxjs';
import { oneOf } from '../system/checks.js';
import { checkedParams } from './arguments.js';
import type { Method } from './commands.js';
import type { Dispatch } from './handlers.js';
import { LineSplitter } from './lines.js';
import { answer, CODES, failure, MAX_MESSAGE_BYTES } from './rpc.js';

/** A client with more unread output than this gets only the latest value of each stream. */
const MAX_UNREAD_BYTES = 256 * 1024;
const MAX_OPEN_REQUESTS = 64;
const CLOSE_TIMEOUT_MS = 200;
const DEPARTURE_CHECK_MS = 1000;

/**
 * Serves one client of the socket. It starts one request for each pass of the event loop, and none
 * while the client is not reading, so that no client can delay the audio.
 */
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

  /** Tells the client that the player is quitting rather than crashing, and disconnects. */
  async close(): Promise<void> {
    const { socket } = this;
    this.send({ jsonrpc: '2.0', method: 'quitting' });
    await new Promise<void>((resolve) => {
      setTimeout(resolve, CLOSE_TIMEOUT_MS).unref();
      socket.end(resolve);
    });
    socket.destroy();
  }

  private get isBackedUp(): boolean {
    return this.socket.writableLength > MAX_UNREAD_BYTES;
  }

  private async serve(): Promise<void> {
    const splitter = new LineSplitter(MAX_MESSAGE_BYTES);
    for await (const chunk of this.socket.iterator({ destroyOnReturn: false })) {
      for (const line of splitter.push(chunk)) await this.handleLine(line);
    }
    // A client may close its own end, with or without a last line end, and still wait for answers.
    for (const line of splitter.push(Buffer.from('\n'))) await this.handleLine(line);
    await Promise.all(this.open);
    if (this.subscriptions.size === 0) this.socket.end();
    else await this.waitForDeparture();
  }

  /**
   * A subscriber that has stopped writing may still be reading, and only a write shows whether it
   * has left. An empty write fails then too, and closes the socket.
   */
  private async waitForDeparture(): Promise<void> {
    const { socket } = this;
    while (socket.writable) {
      if (socket.writableLength === 0) socket.write('');
      await sleep(DEPARTURE_CHECK_MS, undefined, { ref: false });
    }
  }

  private async handleLine(line: string | undefined): Promise<void> {
    if (line === undefined) {
      this.send(failure(null, CODES.request, `a message may have ${MAX_MESSAGE_BYTES} bytes`));
    } else if (line.trim()) {
      const work = answer(
        line,
        (method, params) => this.call(method, params),
        () => this.yieldToOthers(),
      ).then((reply) => {
        this.open.delete(work);
        if (reply) this.send(reply);
      });
      this.open.add(work);
      if (this.open.size >= MAX_OPEN_REQUESTS) await Promise.race(this.open);
    }
    await this.yieldToOthers();
  }

  private async yieldToOthers(): Promise<void> {
    const { socket } = this;
    await yieldToEventLoop();
    if (!this.isBackedUp || socket.destroyed) return;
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
    if (this.isBackedUp) this.heldBack.set(stream, value);
    else this.send({ jsonrpc: '2.0', method: 'event', params: { stream, value } });
  }

  private send(message: object): void {
    if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }
}
