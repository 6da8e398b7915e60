import { existsSync } from 'node:fs';
import { readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { STATE_FILE_NAMES } from '../session/state-files.js';
import { writeAtomically } from '../system/atomic-file.js';
import { stateFolder } from '../system/folders.js';
import { parseVersioned, STATE_VERSION } from '../system/stored-file.js';
import { hasListener } from './has-listener.js';
import { socketPath } from './socket-path.js';

/** The content of `owner.json`, which names the player that saves in the state folder itself. */
interface Owner {
  socket: string;
  /** Whether CHAINPLAY_SOCKET was unset. The default path differs from one kind of login to another. */
  isDefault: boolean;
}

async function thisPlayer(): Promise<Owner> {
  const path = socketPath();
  const socket = await realpath(dirname(path)).then(
    (folder) => join(folder, basename(path)),
    () => path,
  );
  return { socket, isDefault: !process.env.CHAINPLAY_SOCKET };
}

async function readOwner(path: string): Promise<Owner | undefined> {
  const text = await readFile(path, 'utf8').catch(() => '');
  try {
    const { socket, isDefault } = parseVersioned(text);
    return typeof socket === 'string' ? { socket, isDefault: isDefault === true } : undefined;
  } catch {
    return undefined;
  }
}

/** Resolves to whether `player` may save in the state folder itself, and records it if so. */
async function claimMainFolder(player: Owner): Promise<boolean> {
  const path = join(stateFolder(), 'owner.json');
  const isNew = !existsSync(path);
  const owner = await readOwner(path);
  if (owner?.socket === player.socket) return true;
  if (owner && !(owner.isDefault && player.isDefault && !(await hasListener(owner.socket))))
    return false;
  const text = `${JSON.stringify({ version: STATE_VERSION, ...player })}\n`;
  // Of two players that start together, one finds the name taken. Saving reports any other failure.
  return writeAtomically(path, text, 0o600, isNew).then(
    () => true,
    () => !(isNew && existsSync(path)),
  );
}

async function folderFor({ socket }: Owner): Promise<string> {
  const { createHash } = await import('node:crypto');
  const hash = createHash('sha256').update(socket).digest('hex').slice(0, 12);
  return join(stateFolder(), 'players', hash);
}

/**
 * Returns the folder in which the player that holds the socket saves its state. A player on another
 * socket than the first gets a folder of its own, which begins as a copy of the first one's files.
 */
export async function claimPlayerFolder(): Promise<string> {
  const player = await thisPlayer();
  const main = stateFolder();
  if (existsSync(join(main, 'players'))) {
    const folder = await folderFor(player);
    if (existsSync(folder)) return folder;
  }
  if (await claimMainFolder(player)) return main;
  const folder = await folderFor(player);
  for (const name of Object.values(STATE_FILE_NAMES)) {
    await readFile(join(main, name))
      .then((bytes) => writeAtomically(join(folder, name), bytes, 0o600))
      .catch(() => {});
  }
  return folder;
}
