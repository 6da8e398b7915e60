import type { Socket } from 'node:net';
import type { Library } from '../../library/library.js';
import type { ExtensionHost } from '../../library/service/main.js';
import type { LibraryMethods } from '../../library/service/methods.js';
import { MPD_COMMANDS } from './commands.js';
import { pathsLinkedOut } from './confinement.js';
import { Connection } from './connection.js';
import type { Client, Subsystem } from './context.js';
import { Database } from './database.js';
import { LIMITS } from './limits.js';
import { PlayerLink } from './player-link.js';
import { QueueView } from './queue-view.js';

/** What all clients share. It lives in the library's process, so no request can delay the sound. */
export class MpdServer {
  readonly commands = MPD_COMMANDS;
  readonly password: string | undefined;
  readonly library: Library;
  readonly libraryMethods: LibraryMethods;
  readonly player: PlayerLink;
  readonly queue: QueueView;
  /** Why a song or the output last failed. It stays until a client plays, or clears it. */
  fault: string | undefined;
  readonly clients = new Set<Client>();
  /** The number of the scan that is running, or of the last one. */
  updateId = 0;
  /** When the library last changed, in milliseconds since 1970. */
  updatedAtMs = Date.now();
  private isScanning = false;
  private revision = '';
  private cached?: { key: string; database: Database };
  private confined?: { whole: Database; database: Database };

  constructor(host: ExtensionHost, password: string | undefined) {
    this.password = password;
    this.library = host.library;
    this.libraryMethods = host.methods;
    this.player = new PlayerLink(host.send);
    this.queue = new QueueView(this.player, () => this.notify('playlist'));
    host.onChange(() => this.onLibraryChange());
  }

  /** The library as a client on a Unix socket sees it. */
  get wholeDatabase(): Database {
    const { collection, folders } = this.library;
    const key = [collection.revision, ...folders.all].join('\0');
    if (this.cached?.key !== key)
      this.cached = { key, database: new Database(collection, folders.all) };
    return this.cached.database;
  }

  /** The library as a client on a port sees it, without the files that links lead out to. */
  get confinedDatabase(): Database {
    const whole = this.wholeDatabase;
    if (this.confined?.whole !== whole) {
      const { collection, folders } = whole;
      const hidden = pathsLinkedOut(collection.column('path').values, folders);
      const database = hidden.size === 0 ? whole : new Database(collection, folders, hidden);
      this.confined = { whole, database };
    }
    return this.confined.database;
  }

  /** Tells every client's `idle` of a change. */
  notify(subsystem: Subsystem): void {
    for (const client of this.clients) client.notify(subsystem);
  }

  accept(socket: Socket, isLocal: boolean): void {
    socket.on('error', () => {});
    if (this.clients.size >= LIMITS.clients) return void socket.destroy();
    const connection = new Connection(socket, this, isLocal);
    this.clients.add(connection);
    socket.on('close', () => {
      this.clients.delete(connection);
      if (connection.channels.size > 0) this.notify('subscription');
    });
    void connection.serve();
  }

  private onLibraryChange(): void {
    const { collection, progress } = this.library;
    if (collection.revision !== this.revision) {
      this.revision = collection.revision;
      this.updatedAtMs = Date.now();
      this.notify('database');
    }
    if (this.isScanning === (progress !== undefined)) return;
    this.isScanning = !this.isScanning;
    if (this.isScanning) this.updateId++;
    // A link can take a folder's place and leave the library's revision as it was.
    else this.confined = undefined;
    this.notify('update');
  }
}
