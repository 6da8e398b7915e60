import { BROWSE_COMMANDS } from './commands/browse.js';
import { CONNECTION_COMMANDS } from './commands/connection.js';
import { SEARCH_COMMANDS } from './commands/search.js';
import { SONG_FILE_COMMANDS } from './commands/song-files.js';
import { STICKER_COMMANDS } from './commands/stickers.js';
import type { MpdCommand } from './context.js';

/** Every command of the protocol that works, by its name. Each group is a file in commands/. */
export const MPD_COMMANDS: ReadonlyMap<string, MpdCommand> = new Map(
  Object.entries({
    ...CONNECTION_COMMANDS,
    ...BROWSE_COMMANDS,
    ...SEARCH_COMMANDS,
    ...SONG_FILE_COMMANDS,
    ...STICKER_COMMANDS,
  }),
);
