import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Address, Message } from '../plugin-ui/protocol.js';
import type { Letter } from './inbox.js';
import type { Order } from './socket-thread.js';

/** After a delivery the engine rests this long, and this many times as long as it worked. */
const [LEAST_REST_MS, REST_FACTOR, MOST_REST_MS] = [10, 4, 500];

/** The player's OSC socket, on loopback. It hears only the paths that are open. */
export class Endpoint {
  readonly port: number;
  private readonly worker: Worker;
  private readonly ended: Promise<unknown>;

  /** `onLetters` must not reject. No more are delivered until it has finished. */
  static async start(onLetters: (letters: Letter[]) => Promise<void>): Promise<Endpoint> {
    const worker = new Worker(new URL('./socket-thread.js', import.meta.url));
    const [port] = await once(worker, 'message');
    const endpoint = new Endpoint(worker, port);
    worker.on('message', async (letters) => {
      const beganMs = performance.now();
      await onLetters(letters);
      const workedMs = performance.now() - beganMs;
      await sleep(Math.min(MOST_REST_MS, LEAST_REST_MS + REST_FACTOR * workedMs));
      endpoint.order('deliver');
    });
    return endpoint;
  }

  private constructor(worker: Worker, port: number) {
    this.worker = worker;
    this.port = port;
    this.ended = new Promise((resolve) => worker.on('error', resolve).on('exit', resolve));
  }

  /** Opens a path that nobody can guess. */
  open(): Address {
    const path = `/dssi/${randomUUID()}`;
    this.order({ open: path });
    return { port: this.port, path };
  }

  shut(path: string): void {
    this.order({ shut: path });
  }

  send(to: Address, messages: readonly Message[]): void {
    if (messages.length > 0) this.order({ to, messages });
  }

  /** What has been sent still goes out. */
  async close(): Promise<void> {
    this.order('end');
    await this.ended;
  }

  private order(order: Order): void {
    this.worker.postMessage(order);
  }
}
