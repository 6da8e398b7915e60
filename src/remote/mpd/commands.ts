import { BROWSE_COMMANDS } from './commands/browse.js';
import { CHANNEL_COMMANDS } from './commands/channels.js';
import { CONNECTION_COMMANDS } from './commands/connection.js';
import { OUTPUT_COMMANDS } from './commands/outputs.js';
import { PLAYBACK_COMMANDS } from './commands/playback.js';
import { QUEUE_COMMANDS } from './commands/queue.js';
import { QUEUE_EDIT_COMMANDS } from './commands/queue-edits.js';
import { REFLECTION_COMMANDS } from './commands/reflection.js';
import { SEARCH_COMMANDS } from './commands/search.js';
import { SONG_FILE_COMMANDS } from './commands/song-files.js';
import { STATUS_COMMANDS } from './commands/status.js';
import { STICKER_COMMANDS } from './commands/stickers.js';
import { STORED_PLAYLIST_COMMANDS } from './commands/stored-playlists.js';
import type { MpdCommand } from './context.js';

/** Every command of the protocol that works, by its name. Each group is a file in commands/. */
export const MPD_COMMANDS: ReadonlyMap<string, MpdCommand> = new Map(
  Object.entries({
    ...CONNECTION_COMMANDS,
    ...STATUS_COMMANDS,
    ...PLAYBACK_COMMANDS,
    ...QUEUE_COMMANDS,
    ...QUEUE_EDIT_COMMANDS,
    ...OUTPUT_COMMANDS,
    ...CHANNEL_COMMANDS,
    ...REFLECTION_COMMANDS,
    ...BROWSE_COMMANDS,
    ...SEARCH_COMMANDS,
    ...SONG_FILE_COMMANDS,
    ...STICKER_COMMANDS,
    ...STORED_PLAYLIST_COMMANDS,
  }),
);
