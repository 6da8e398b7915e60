// chainplay and mpv behind the same controls, each a whole process with a socket.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { end } from './card.js';
import { CHAINPLAY } from './material.js';
import { connectWhenListening } from './socket-server.js';

export const chainplay = (...flags) => ({
  command: () => [...CHAINPLAY, '--no-ui', ...flags],
  controls(send) {
    const call = async (method, params) => {
      const { result, error } = await send({ jsonrpc: '2.0', id: 1, method, params }, 'id');
      if (error) throw new Error(`${method}: ${error.message}`);
      return result;
    };
    return {
      call,
      pause: () => call('pause'),
      resume: () => call('resume'),
      seek: (seconds) => call('seek', { seconds }),
      volume: (percent) => call('volume', { percent }),
      position: async () => (await call('status')).position,
    };
  },
});

export const mpv = (...flags) => ({
  command: (socket) => [
    ...['mpv', '--no-config', '--no-video', '--really-quiet', '--ao=pulse'],
    ...[`--input-ipc-server=${socket}`, ...flags],
  ],
  controls(send) {
    const call = async (...command) => {
      const { data, error } = await send({ command }, 'request_id');
      if (error !== 'success') throw new Error(`mpv ${command.join(' ')}: ${error}`);
      return data;
    };
    return {
      pause: () => call('set_property', 'pause', true),
      resume: () => call('set_property', 'pause', false),
      seek: (seconds) => call('seek', seconds, 'absolute+exact'),
      volume: (percent) => call('set_property', 'volume', percent),
      // Its time-pos is brought up to date only now and then.
      position: () => call('get_property', 'audio-pts'),
    };
  },
});

/** Gives a function that sends one message, and resolves to the next that has the key `mark`. */
async function openLine(path) {
  const socket = await connectWhenListening(path, "the player's socket");
  const lines = createInterface(socket).on('error', () => {});
  const messages = lines[Symbol.asyncIterator]();
  return async (message, mark) => {
    socket.write(`${JSON.stringify(message)}\n`);
    for (let line = await messages.next(); !line.done; line = await messages.next()) {
      const answer = JSON.parse(line.value);
      if (mark in answer) return answer;
    }
    throw new Error('the player ended');
  };
}

/**
 * Starts `player` with empty XDG folders on `file` in `folder`, and ends it after `use`, which is
 * given `{ child, startMs, control }`. `control()` resolves to the player's controls.
 */
export async function withPlayer(player, card, folder, file, use) {
  const own = mkdtempSync(join(folder, 'player-'));
  const socket = join(own, 'socket');
  const env = { ...card.env, CHAINPLAY_SOCKET: socket };
  for (const kind of ['STATE', 'CACHE', 'CONFIG', 'DATA']) env[`XDG_${kind}_HOME`] = own;
  const [program, ...args] = player.command(socket);
  const startMs = performance.now();
  const child = spawn(program, [...args, file], { cwd: folder, env, stdio: 'pipe' });
  let printed = '';
  child.stdout.resume();
  child.stderr.on('data', (text) => {
    printed += text;
  });
  await once(child, 'spawn');
  try {
    return await use({
      child,
      startMs,
      control: async () => player.controls(await openLine(socket)),
    });
  } catch (error) {
    throw new Error(`${error.message}\n${printed}`.trim(), { cause: error });
  } finally {
    await end(child);
  }
}
