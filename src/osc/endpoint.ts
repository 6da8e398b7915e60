import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Address, Message } from '../plugin-ui/protocol.js';
import { RpcClient } from '../system/rpc-client.js';
import type { Received } from './receive-buffer.js';
import type { SocketThread } from './socket-thread.js';

/** The pause after each batch of messages grows with the time that the batch took to handle. */
const [MIN_PAUSE_MS, PAUSE_FACTOR, MAX_PAUSE_MS] = [10, 4, 500];

type BatchHandler = (batch: Received[]) => Promise<void>;

/** The player's OSC socket, on loopback. It receives only messages sent to an open path. */
export class Endpoint {
  readonly port: number;
  private readonly thread: RpcClient<SocketThread>;

  /** `onBatch` must not reject. The next batch is delivered only after it has finished. */
  static async start(onBatch: BatchHandler): Promise<Endpoint> {
    const thread = RpcClient.inThread<SocketThread>(new URL('./socket-thread.js', import.meta.url));
    try {
      const endpoint = new Endpoint(thread, await thread.call('listen'));
      void endpoint.receiveAll(onBatch);
      return endpoint;
    } catch (error) {
      await thread.close();
      throw error;
    }
  }

  private constructor(thread: RpcClient<SocketThread>, port: number) {
    this.thread = thread;
    this.port = port;
  }

  /** Opens a new path that cannot be guessed. */
  openPath(): Address {
    const path = `/dssi/${randomUUID()}`;
    this.thread.notify('openPath', path);
    return { port: this.port, path };
  }

  closePath(path: string): void {
    this.thread.notify('closePath', path);
  }

  send(to: Address, messages: readonly Message[]): void {
    if (messages.length > 0) this.thread.notify('send', to, messages);
  }

  /** Closes the socket after the messages already passed to `send` have gone out. */
  async close(): Promise<void> {
    await this.thread.call('close').catch(() => {});
    await this.thread.close();
  }

  private async receiveAll(onBatch: BatchHandler): Promise<void> {
    for (;;) {
      const batch = await this.thread.call('receive').catch(() => undefined);
      if (!batch) return;
      const beganMs = performance.now();
      await onBatch(batch);
      const workedMs = performance.now() - beganMs;
      await sleep(Math.min(MAX_PAUSE_MS, MIN_PAUSE_MS + PAUSE_FACTOR * workedMs));
    }
  }
}
