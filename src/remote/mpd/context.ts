import type { Database } from './database.js';
import type { Reply } from './reply.js';
import type { MpdServer } from './server.js';

/** The parts of the player whose changes `idle` reports. */
export const SUBSYSTEMS = [
  'database',
  'stored_playlist',
  'playlist',
  'player',
  'mixer',
  'output',
  'options',
  'sticker',
  'update',
  'subscription',
  'message',
  'neighbor',
  'mount',
  'partition',
] as const;
export type Subsystem = (typeof SUBSYSTEMS)[number];

/** What a command knows of the client that sent it. */
export interface Client {
  /** True on a Unix socket. Only such a client may name files outside the library. */
  readonly isLocal: boolean;
  /** False until the client has given the password, if there is one. */
  isAuthorized: boolean;
  /** The tags that the client wants in songs. */
  readonly tagTypes: Set<string>;
  /** The most bytes of a picture in one reply. */
  binaryLimit: number;
  readonly channels: Set<string>;
  readonly messages: [channel: string, text: string][];
  /** Withholds the reply until one of these subsystems changes. */
  idle(subsystems: readonly Subsystem[]): void;
  notify(subsystem: Subsystem): void;
  close(): void;
}

/** What a command works with. */
export interface Context {
  readonly server: MpdServer;
  readonly client: Client;
  readonly reply: Reply;
  /** The library as this client sees it now. Keep it for a whole command, since a scan replaces it. */
  readonly database: Database;
}

/** One command of the protocol. It fails by throwing an Ack. */
export interface MpdCommand {
  /** The least and the most arguments. The default is none. */
  args?: readonly [least: number, most: number];
  /** The command works before the password has been given. */
  isOpen?: true;
  run(context: Context, args: string[]): unknown;
  /**
   * In a command list, does the first few of several requests for this command at once, and calls
   * `confirm` after the reply to each. The others then go to `run`.
   */
  runTogether?(context: Context, requests: Iterable<string[]>, confirm: () => void): Promise<void>;
}

export type MpdCommands = Record<string, MpdCommand>;
