import { once } from 'node:events';
import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import type { Session } from '../session/session.js';
import { causeOf } from '../system/errors.js';
import { Connection } from './connection.js';
import type { Dispatch } from './handlers.js';
import { hasListener } from './has-listener.js';
import { socketPath } from './socket-path.js';
import { streamsOf } from './streams.js';

const MAX_CLIENTS = 256;

/** Listens on a socket that only its owner can use. Resolves to false when the path is taken. */
async function listen(server: Server, path: string): Promise<boolean> {
  // A chmod after listening would leave a moment in which anyone could connect.
  const mask = process.umask(0o177);
  try {
    server.listen(path);
  } finally {
    process.umask(mask);
  }
  try {
    await once(server, 'listening');
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
    throw error;
  }
}

/** The player's control socket. Clients that connect before `serve` is called are kept waiting. */
export class ControlSocket {
  private readonly server: Server;
  private readonly waiting = new Set<Socket>();
  private readonly connections = new Set<Connection>();
  private connect: ((socket: Socket) => Connection) | undefined;

  /**
   * Starts listening, replacing a socket that a dead player left behind. Resolves to undefined when
   * a running player has the socket.
   */
  static async claim(): Promise<ControlSocket | undefined> {
    const path = socketPath();
    const control = new ControlSocket();
    try {
      // A named pipe is no file and ends with its process, so a name that is taken is never stale.
      if (process.platform === 'win32')
        return (await listen(control.server, path)) ? control : undefined;
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      for (let tries = 0; tries < 3; tries++) {
        if (await listen(control.server, path)) return control;
        const stale = lstatSync(path, { throwIfNoEntry: false });
        if (stale && !stale.isSocket()) throw new Error('something that is no socket has its name');
        if (await hasListener(path)) return undefined;
        // Another player may have replaced the stale socket during the check.
        const now = lstatSync(path, { throwIfNoEntry: false });
        if (now?.ino === stale?.ino && now?.ctimeMs === stale?.ctimeMs)
          rmSync(path, { force: true });
      }
      return undefined;
    } catch (error) {
      throw new Error(`cannot listen on ${path}: ${causeOf(error)}`, { cause: error });
    }
  }

  private constructor() {
    this.server = createServer({ allowHalfOpen: true }, (socket) => this.accept(socket));
    this.server.maxConnections = MAX_CLIENTS;
    this.server.on('error', () => {});
  }

  /** Starts answering clients, including those that are waiting. */
  serve(session: Session, dispatch: Dispatch): void {
    const streams = streamsOf(session);
    this.connect = (socket) => new Connection(socket, dispatch, streams);
    for (const socket of this.waiting) this.accept(socket);
    this.waiting.clear();
  }

  /** Stops listening and disconnects every client. */
  async close(): Promise<void> {
    this.server.close();
    for (const socket of this.waiting) socket.destroy();
    await Promise.all([...this.connections].map((connection) => connection.close()));
  }

  private accept(socket: Socket): void {
    if (socket.destroyed) return;
    const connection = this.connect?.(socket);
    if (!connection) {
      this.waiting.add(socket.on('error', () => {}));
      return;
    }
    this.connections.add(connection);
    socket.on('close', () => this.connections.delete(connection));
  }
}
