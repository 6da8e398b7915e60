import type { Session } from '../session/session.js';
import { checkedParams } from './arguments.js';
import type { Command } from './commands/command.js';
import { COMMANDS, type Method, type PlayerMethod } from './commands.js';

/** The reply of a command. On the socket, a command that returns nothing replies with null. */
export type Result<M extends Method> = M extends PlayerMethod
  ? Awaited<ReturnType<(typeof COMMANDS)[M]['run']>>
  : null;

/** Checks a command's params and runs it. Rejects with a UsageError when the call is wrong. */
export type Dispatch = <M extends PlayerMethod>(method: M, params?: unknown) => Promise<Result<M>>;

/** Returns the function through which every remote control (the socket, MPRIS) runs commands. */
export function dispatcherFor(session: Session): Dispatch {
  return async <M extends PlayerMethod>(method: M, params?: unknown) => {
    const { run, edits } = COMMANDS[method] as Command<unknown>;
    const result = await run(session, checkedParams(method, params));
    if (edits === 'queue') session.keepQueue();
    return result as Result<M>;
  };
}
