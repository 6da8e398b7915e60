import { once } from 'node:events';
import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { causeOf } from '../../system/errors.js';
import type { MpdAddress } from '../../system/mpd-settings.js';
import { hasListener } from '../has-listener.js';

/** The system would silently shorten a longer path. */
const LONGEST_PATH_BYTES = 103;
/** A phone that has left the network is noticed some time after this. */
const KEEP_ALIVE_MS = 60_000;

async function listenAtPath(server: Server, path: string): Promise<void> {
  if (process.platform === 'win32') return void server.listen(path);
  if (Buffer.byteLength(path) > LONGEST_PATH_BYTES)
    throw new Error(`a socket's path has at most ${LONGEST_PATH_BYTES} bytes`);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const old = lstatSync(path, { throwIfNoEntry: false });
  if (old && !old.isSocket()) throw new Error('something that is no socket has its name');
  if (old && !(await hasListener(path))) rmSync(path, { force: true });
  // A client of this socket may play any file of the user's, so only the user may connect.
  const mask = process.umask(0o177);
  try {
    server.listen(path);
  } finally {
    process.umask(mask);
  }
}

/** Listens on an address. Rejects with the address and the reason if that is not possible. */
export async function listen(
  address: MpdAddress,
  accept: (socket: Socket) => void,
): Promise<Server> {
  const server = createServer(
    { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    accept,
  );
  const listening = once(server, 'listening');
  try {
    const started = 'path' in address ? listenAtPath(server, address.path) : server.listen(address);
    await Promise.all([started, listening]);
    return server.on('error', () => {});
  } catch (error) {
    const name = 'path' in address ? address.path : `${address.host}:${address.port}`;
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken ? 'another program, perhaps MPD, listens there' : causeOf(error);
    throw new Error(`cannot serve MPD clients on ${name}: ${cause}`);
  }
}
