// Starts a server of MPD's protocol on a Unix socket, and asks it with as little work as possible,
// so that a time is the server's own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TRACKS } from './collection.js';
import { withSocketServer } from './socket-server.js';

const TAIL_BYTES = 400;

/** Returns the command that runs MPD on `music` with no sound, and the path of its socket. */
export function configureMpd(home, music, cache = home) {
  const [config, path] = [join(home, 'mpd.conf'), join(home, 'mpd.socket')];
  const settings = {
    music_directory: music,
    db_file: join(cache, 'mpd.db'),
    bind_to_address: path,
    max_playlist_length: TRACKS + 1,
    max_output_buffer_size: TRACKS,
    connection_timeout: 3600,
    zeroconf_enabled: 'no',
    log_file: join(home, 'mpd.log'),
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key} "${value}"\n`);
  writeFileSync(config, `${lines.join('')}audio_output {\ntype "null"\nname "null"\n}\n`);
  return { command: ['mpd', '--no-daemon', config], path };
}

/** Gives `use` a function that sends a command, and resolves to the bytes of its reply. */
export function withMpdServer(server, use) {
  const [program] = server.command;
  return withSocketServer(server, async (socket) => {
    const chunks = socket[Symbol.asyncIterator]();
    async function reply() {
      const parts = [];
      for (let tail = ''; !/(^|\n)OK( MPD .*)?\n$/.test(tail); ) {
        const { value } = await chunks.next();
        if (!value) throw new Error(`${program} closed the connection`);
        parts.push(value);
        tail = (tail + value.subarray(-TAIL_BYTES).toString('latin1')).slice(-TAIL_BYTES);
        const refusal = /^ACK .*\n/m.exec(tail);
        if (refusal) throw new Error(`${program}: ${refusal[0].trim()}`);
      }
      return Buffer.concat(parts);
    }
    await reply();
    return use((command) => {
      socket.write(`${command}\n`);
      return reply();
    });
  });
}

export async function updateDatabase(ask) {
  await ask('update');
  while ((await ask('status')).includes('updating_db')) await ask('idle update');
}
