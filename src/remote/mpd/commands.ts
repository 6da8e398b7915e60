import { CONNECTION_COMMANDS } from './commands/connection.js';
import type { MpdCommand } from './context.js';

/** Every command of the protocol that works, by its name. Each group is a file in commands/. */
export const MPD_COMMANDS: ReadonlyMap<string, MpdCommand> = new Map(
  Object.entries({
    ...CONNECTION_COMMANDS,
  }),
);
