import { UsageError } from '../../system/errors.js';
import type { Params, PlayerMethod } from '../commands.js';
import type { Result } from '../handlers.js';
import type { EngineMethods } from './engine/methods.js';
import type { ToEngine, ToServer } from './messages.js';

/** The server's way to the engine, which is in another process. */
export class PlayerLink {
  private readonly send: (message: ToEngine) => void;
  private readonly pending = new Map<
    number,
    { resolve(result: never): void; reject(error: Error): void }
  >();
  private lastId = 0;

  constructor(send: (message: ToEngine) => void) {
    this.send = send;
  }

  /** Runs a command of the player's own table, as the socket would. */
  run<M extends PlayerMethod>(method: M, params?: Params<M>): Promise<Result<M>> {
    return this.call('run', method, params) as Promise<Result<M>>;
  }

  /** Calls a method of engine/methods.ts. */
  call<Name extends keyof EngineMethods>(
    method: Name,
    ...args: Parameters<EngineMethods[Name]>
  ): Promise<Awaited<ReturnType<EngineMethods[Name]>>> {
    return new Promise((resolve, reject) => {
      this.pending.set(++this.lastId, { resolve, reject });
      this.send({ id: this.lastId, method, args });
    });
  }

  receive(reply: Extract<ToServer, { id: number }>): void {
    const call = this.pending.get(reply.id);
    this.pending.delete(reply.id);
    if ('result' in reply) call?.resolve(reply.result as never);
    else call?.reject(reply.isUsageError ? new UsageError(reply.error) : new Error(reply.error));
  }
}
