import { CHAIN_COMMANDS } from './commands/chain.js';
import type { Argument, ArgumentType, Command, ParamsOf } from './commands/command.js';
import { DETAILS_COMMANDS } from './commands/details.js';
import { GENERAL_COMMANDS } from './commands/general.js';
import { LIBRARY_COMMANDS } from './commands/library.js';
import { OUTPUT_COMMANDS } from './commands/output.js';
import { PLAYLIST_COMMANDS } from './commands/playlist.js';
import { PRESET_COMMANDS } from './commands/preset.js';
import { QUEUE_COMMANDS } from './commands/queue.js';
import { RATING_COMMANDS } from './commands/rating.js';
import { SETTINGS_COMMANDS } from './commands/settings.js';
import { TIMING_COMMANDS } from './commands/timing.js';
import { TRANSPORT_COMMANDS } from './commands/transport.js';

/**
 * Every command, in the order of the help. A name is a JSON-RPC method and, with a space for its
 * dot, a command of `ctl` and of the key bindings.
 *
 * To add a command, add one entry to its group's file in `commands/`. Clients load those files
 * too, so a handler reaches the player through its `session` argument, and loads anything large
 * with `import()`.
 */
export const COMMANDS = {
  ...TRANSPORT_COMMANDS,
  ...TIMING_COMMANDS,
  ...SETTINGS_COMMANDS,
  ...OUTPUT_COMMANDS,
  ...QUEUE_COMMANDS,
  ...DETAILS_COMMANDS,
  ...LIBRARY_COMMANDS,
  ...PLAYLIST_COMMANDS,
  ...RATING_COMMANDS,
  ...CHAIN_COMMANDS,
  ...PRESET_COMMANDS,
  ...GENERAL_COMMANDS,
};

/** The name of a command. */
export type Method = keyof typeof COMMANDS;

/** The named params of a command. */
export type Params<M extends Method> = ParamsOf<NonNullable<(typeof COMMANDS)[M]['args']>>;

/** The commands that act on the player. The others act on one client's connection. */
export type PlayerMethod = Exclude<Method, 'subscribe' | 'unsubscribe'>;

/** Whether `name` is in the command table. */
export const isMethod = (name: string): name is Method => Object.hasOwn(COMMANDS, name);

/** Lists a command's arguments in their declared order. */
export function argumentsOf(
  method: Method,
): { name: string; type: ArgumentType; isOptional: boolean }[] {
  const { args = {} }: Pick<Command, 'args'> = COMMANDS[method];
  return Object.entries<Argument>(args).map(([name, declared]) => ({
    name,
    type: declared.replace('?', '') as ArgumentType,
    isOptional: declared.endsWith('?'),
  }));
}
