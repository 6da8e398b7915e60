// The side of a worker thread or child process that answers an RpcClient (rpc-client.ts).
import { parentPort } from 'node:worker_threads';
import { causeOf, UsageError } from './errors.js';

/** The methods that a server offers. Arguments and results must survive structured cloning. */
export type Methods = Record<string, (...args: never[]) => unknown>;

export interface RpcRequest {
  id: number;
  method: string;
  args: unknown[];
}

export type RpcReply =
  | { id: number; result: unknown }
  | { id: number; error: string; isUsageError: boolean }
  | { event: unknown };

function send(reply: RpcReply): void {
  if (parentPort) parentPort.postMessage(reply);
  // The callback keeps `send` from raising an error when the parent process has gone.
  else process.send?.(reply, () => {});
}

/** Sends an event, such as progress, to the client. Events and results arrive in the order sent. */
export function emit<Event>(event: Event): void {
  send({ event });
}

/** Answers the parent's requests. Methods start in the order called, and async ones may overlap. */
export function serve(methods: Methods): void {
  (parentPort ?? process).on('message', async ({ id, method, args }: RpcRequest) => {
    try {
      if (!Object.hasOwn(methods, method)) throw new Error(`there is no method "${method}"`);
      send({ id, result: await methods[method](...(args as never[])) });
    } catch (error) {
      send({ id, error: causeOf(error), isUsageError: error instanceof UsageError });
    }
  });
}
