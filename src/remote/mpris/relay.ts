import { once } from 'node:events';
import { closeSync, mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, Socket } from 'node:net';
import { endianness, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import type { BusSocket } from '../mpris.js';

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;

/** Connects through libc, because Node 20 pads an abstract name with zeros and so changes it. */
async function connectAbstract(name: string): Promise<Socket> {
  const { default: koffi } = await import('koffi');
  const libc = koffi.load(null);
  const address = Buffer.from(`\0\0\0${name}`);
  address[endianness() === 'LE' ? 0 : 1] = AF_UNIX;
  const type = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
  const fd: number = libc.func('int socket(int, int, int)')(AF_UNIX, type, 0);
  if (libc.func('int connect(int, void *, uint32_t)')(fd, address, address.length) === 0) {
    return new Socket({ fd });
  }
  if (fd >= 0) closeSync(fd);
  throw new Error(`no bus answers at the abstract socket ${name}`);
}

async function connectPath(path: string): Promise<Socket> {
  const socket = connect(path);
  await once(socket, 'connect');
  return socket;
}

/** Calls `use` with the path of a private socket that forwards one connection to `target`. */
export async function throughRelay<T>(
  target: BusSocket,
  use: (path: string) => Promise<T>,
): Promise<T> {
  const far = await (target.kind === 'abstract' ? connectAbstract : connectPath)(target.name);
  far.on('error', () => far.destroy());
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bus-'));
  const path = join(folder, 'bus');
  const server = createServer((near) => {
    remove();
    pipeline(near, far, near, () => far.destroy());
  });
  function remove(): void {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  }
  try {
    await once(server.listen(path), 'listening');
    return await use(path);
  } catch (error) {
    far.destroy();
    remove();
    throw error;
  }
}
