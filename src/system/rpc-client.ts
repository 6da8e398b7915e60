import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { UsageError } from './errors.js';
import type { Methods, RpcReply, RpcRequest } from './rpc-server.js';

/** How long a thread that is closed may go on with the calls that it has not answered. */
const THREAD_GRACE_MS = 5000;

export interface RpcOptions<Event> {
  /** Receives what the server passes to `emit`. It is not called after the server has ended. */
  onEvent?(event: Event): void;
  /** A call that takes longer than this ends the server. By default there is no limit. */
  timeoutMs?: number;
}

interface Transport {
  pid?: number;
  send(request: RpcRequest): void;
  stop(): unknown;
}

interface PendingCall {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/**
 * Node never closes a file that a thread was opening when it was terminated, and that includes the
 * thread's own modules. So a busy thread is left to finish first, and nobody waits for it.
 */
function threadTransport(worker: Worker): Transport {
  let unanswered = 0;
  let grace: NodeJS.Timeout | undefined;
  const terminate = (): Promise<number> => {
    clearTimeout(grace);
    return worker.terminate();
  };
  worker.on('message', (reply: RpcReply) => {
    if ('id' in reply && --unanswered === 0 && grace) void terminate();
  });
  return {
    send(request) {
      worker.postMessage(request);
      unanswered++;
    },
    stop() {
      if (unanswered === 0) return terminate();
      worker.unref();
      grace = setTimeout(terminate, THREAD_GRACE_MS).unref();
      return undefined;
    },
  };
}

/**
 * Starts a module that calls `serve` (rpc-server.ts) in a worker thread or a child process, and
 * calls its methods. When the server ends, for whatever reason, every unanswered call rejects.
 */
export class RpcClient<Api extends Methods, Event = never> {
  /** Resolves to the reason when the server has died, timed out or been closed. */
  readonly ended: Promise<Error>;
  private readonly transport: Transport;
  private readonly options: RpcOptions<Event>;
  private readonly pending = new Map<number, PendingCall>();
  private nextId = 0;
  private endReason?: Error;
  private stopped?: unknown;
  private onEnded: (reason: Error) => void = () => {};

  static inThread<Api extends Methods, Event = never>(
    module: URL,
    options: RpcOptions<Event> & WorkerOptions = {},
  ): RpcClient<Api, Event> {
    const worker = new Worker(module, options);
    const client = new RpcClient<Api, Event>(threadTransport(worker), options);
    worker.on('message', (reply) => client.receive(reply));
    worker.on('error', (error) => client.end(error));
    worker.on('exit', () => client.end(new Error('its thread ended')));
    return client;
  }

  static inProcess<Api extends Methods, Event = never>(
    module: URL,
    options: RpcOptions<Event> = {},
  ): RpcClient<Api, Event> {
    const child = spawn(process.execPath, [fileURLToPath(module)], {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      windowsHide: true,
    });
    const stop = (): void => {
      child.kill();
      // The child may need time to finish a file, and this process does not wait for it.
      child.unref();
      child.channel?.unref();
    };
    const client = new RpcClient<Api, Event>(
      { pid: child.pid, send: (request) => child.send(request), stop },
      options,
    );
    child.on('message', (reply) => client.receive(reply as RpcReply));
    child.on('error', (error) => client.end(error));
    child.on('disconnect', () => client.end(new Error('its process ended')));
    return client;
  }

  private constructor(transport: Transport, options: RpcOptions<Event>) {
    this.transport = transport;
    this.options = options;
    this.ended = new Promise((resolve) => {
      this.onEnded = resolve;
    });
  }

  /** The id of the child process. Undefined for a thread. */
  get pid(): number | undefined {
    return this.transport.pid;
  }

  get hasEnded(): boolean {
    return this.endReason !== undefined;
  }

  /** Calls a method of the server. Of an error, only the message and `UsageError` carry over. */
  async call<Name extends keyof Api & string>(
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    if (this.endReason) throw this.endReason;
    const id = this.nextId++;
    const { timeoutMs } = this.options;
    const timer = timeoutMs && setTimeout(() => this.end(new Error('it took too long')), timeoutMs);
    try {
      return (await new Promise((resolve, reject) => {
        this.pending.set(id, { resolve, reject });
        this.transport.send({ id, method, args });
      })) as Awaited<ReturnType<Api[Name]>>;
    } finally {
      clearTimeout(timer);
      this.pending.delete(id);
    }
  }

  /** Calls a method of the server, and ignores its result and any failure. */
  notify<Name extends keyof Api & string>(method: Name, ...args: Parameters<Api[Name]>): void {
    this.call(method, ...args).catch(() => {});
  }

  /** Terminates the thread, and waits for it if it is idle; or sends SIGTERM to the process. */
  async close(reason = new Error('it was closed')): Promise<void> {
    this.end(reason);
    await this.stopped;
  }

  private receive(reply: RpcReply): void {
    if (this.endReason) return;
    if ('event' in reply) this.options.onEvent?.(reply.event as Event);
    else if ('error' in reply) {
      const error = reply.isUsageError ? new UsageError(reply.error) : new Error(reply.error);
      this.pending.get(reply.id)?.reject(error);
    } else this.pending.get(reply.id)?.resolve(reply.result);
  }

  private end(reason: Error): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.stopped = this.transport.stop();
    for (const { reject } of this.pending.values()) reject(reason);
    this.onEnded(reason);
  }
}
