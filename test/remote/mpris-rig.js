import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { household } from '../support/daemon.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { until } from '../support/sound-server.js';

const NAME = 'org.mpris.MediaPlayer2.chainplay';
const PATH = '/org/mpris/MediaPlayer2';
export const ROOT = 'org.mpris.MediaPlayer2';
export const PLAYER = `${ROOT}.Player`;

function background(program, args, env) {
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  let text = '';
  child.stdout.on('data', (chunk) => {
    text += chunk;
  });
  return { child, text: () => text };
}

/** A private session bus, and a household whose players are on it. `listen` gets a new folder. */
export async function desktop(context, files, listen = (folder) => `unix:path=${folder}/bus`) {
  needs(context, 'dbus-daemon', 'dbus-send', 'dbus-monitor', 'playerctl');
  const folder = scratch();
  const config = join(folder, 'bus.conf');
  const policy = '<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>';
  writeFileSync(
    config,
    `<busconfig><listen>${listen(folder)}</listen><policy context="default">${policy}</policy></busconfig>`,
  );
  const startBus = () =>
    background('dbus-daemon', [`--config-file=${config}`, '--nofork', '--print-address']);
  const bus = startBus();
  await once(bus.child.stdout, 'data');
  // A restarted bus has a new GUID, which playerctl would refuse.
  const address = bus
    .text()
    .trim()
    .replace(/,guid=\w+/, '');
  const env = { ...process.env, DBUS_SESSION_BUS_ADDRESS: address, LC_ALL: 'C.UTF-8' };
  const run = (program, args) =>
    promisify(execFile)(program, args, { env }).then(
      ({ stdout }) => stdout.trim(),
      ({ stderr }) => stderr.trim(),
    );
  const playerctl = (...args) => run('playerctl', args);
  const home = household(files, { DBUS_SESSION_BUS_ADDRESS: address });
  return {
    ...home,
    folder,
    bus: bus.child,
    startBus,
    playerctl,
    /** For checking that `playerctl ...args` comes to print something. */
    shows: (...args) => expect.poll(() => playerctl(...args), { timeout: 20_000 }),
    send: (...args) => run('dbus-send', ['--print-reply', `--dest=${NAME}`, PATH, ...args]),
    /** Resolves to a function that gives the player's signals so far, with their spacing evened. */
    async monitor() {
      const { text } = background('dbus-monitor', [`type=signal,path=${PATH}`], env);
      await until(() => text().includes('NameLost'));
      return () => text().replace(/\s+/g, ' ');
    },
    async play(...inputs) {
      const player = await home.start('daemon', '--output', 'null', ...inputs);
      await until(async () => (await playerctl('-l')) === 'chainplay', 'a name on the bus');
      return player;
    },
  };
}
