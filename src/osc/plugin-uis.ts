import { setTimeout as sleep } from 'node:timers/promises';
import type { ChainEntry } from '../chain-editor/chain-entry.js';
import { oneOf } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { TaskQueue } from '../system/task-queue.js';
import { type Caller, desktopOf } from './caller.js';
import { entriesOf, type Session } from './edits.js';
import { Endpoint } from './endpoint.js';
import { findUi, type UiProgram } from './find-ui.js';
import { PluginUiConnection } from './plugin-ui-connection.js';
import { UiProcess } from './ui-process.js';

const ACTIONS = ['show', 'hide', 'quit', 'url'] as const;
const TELL_MS = 40;
/** `show` waits this long to learn whether a window has started. */
const START_MS = 10_000;

/** The URL that was asked for, or the command of a UI that the caller is to run in its terminal. */
export type UiAnswer = string | { command: string[]; url: string } | undefined;

/** The plugin UIs of a player. It has a socket only while some filter has a UI or a URL. */
export class PluginUis {
  private readonly session: Session;
  private readonly connections = new Map<ChainEntry, PluginUiConnection>();
  /** UIs that have been told to quit. */
  private readonly leaving = new Set<Promise<void>>();
  private endpoint: Endpoint | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly turns = new TaskQueue();
  private isClosed = false;

  constructor(session: Session) {
    this.session = session;
  }

  async command(id: string, word = 'show', caller: Caller = {}): Promise<UiAnswer> {
    const action = oneOf('the action', word, ACTIONS);
    const entries = entriesOf(this.session);
    const entry = entries.find((other) => other.id === id);
    if (!entry) {
      const ids = entries.map((other) => other.id).join(', ') || 'none';
      throw new UsageError(`the chain has no filter "${id}"; it has ${ids}`);
    }
    if (action === 'url') {
      return this.withConnection(entry, (connection) => {
        return (
          [...connection.servers].find(({ kind }) => kind === 'shared') ?? connection.open('shared')
        ).url;
      });
    }
    const connection = this.connections.get(entry);
    const servers = [...(connection?.servers ?? [])].filter(
      ({ url }) => url === (caller.url ?? url),
    );
    if (action === 'quit') {
      await Promise.all(servers.map((server) => connection?.shut(server)));
      return undefined;
    }
    const peers = servers.flatMap((server) => server.peers);
    for (const peer of peers) peer.visibility = action;
    if (action === 'hide') return undefined;
    const program = await findUi(entry).catch((error) => {
      if (peers.length === 0) throw error;
    });
    if (!program) return undefined;
    if (!program.needsTerminal) return this.openWindow(entry, program, caller);
    if (!caller.hasTerminal) {
      if (peers.length > 0) return undefined;
      throw new UsageError(
        `the UI of ${id} needs a terminal: open it from the chain view, or with ctl in a terminal`,
      );
    }
    const { url } = await this.withConnection(entry, (opened) => opened.open('terminal'));
    return { command: program.command(url), url };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.turns.take(() => this.tell());
    await Promise.all(this.leaving);
  }

  private async openWindow(
    entry: ChainEntry,
    program: UiProgram,
    caller: Caller,
  ): Promise<undefined> {
    const { failure } = await this.withConnection(entry, (connection) => {
      if ([...connection.servers].some(({ kind }) => kind === 'window')) return {};
      const server = connection.open('window');
      const env = { ...process.env, ...desktopOf(Object(caller.env)) };
      server.process = new UiProcess(program.command(server.url), env);
      const ended = server.process.ended.then(({ text, hasFailed }) => {
        const isUnasked = connection.servers.has(server);
        if (hasFailed && server.peers.length > 0) connection.complain(`${program.file} ${text}`);
        void connection.shut(server);
        return isUnasked ? text : undefined;
      });
      const late = sleep(START_MS, undefined, { ref: false });
      return { failure: Promise.race([server.entered, ended, late]) };
    });
    const text = await failure;
    if (text) throw new Error(`${program.file} ${text}`);
    return undefined;
  }

  private withConnection<T>(
    entry: ChainEntry,
    use: (connection: PluginUiConnection) => T,
  ): Promise<T> {
    return this.turns.take(async () => {
      if (this.isClosed) throw new Error('the player is closed');
      this.endpoint ??= await Endpoint.start((letters) =>
        this.turns.take(() => this.eachConnection((connection) => connection.receive(letters))),
      );
      const connection =
        this.connections.get(entry) ?? new PluginUiConnection(this.session, entry, this.endpoint);
      this.connections.set(entry, connection);
      this.tellSoon();
      return use(connection);
    });
  }

  private tellSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.turns.take(() => this.tell()), TELL_MS).unref();
  }

  private async tell(): Promise<void> {
    await this.eachConnection((connection) => connection.tell());
    if (this.connections.size > 0) return this.tellSoon();
    const { endpoint } = this;
    this.endpoint = undefined;
    await endpoint?.close();
  }

  /** Ends first the connections that have no filter or no use any more. */
  private async eachConnection(use: (connection: PluginUiConnection) => unknown): Promise<void> {
    for (const [entry, connection] of this.connections) {
      if (
        this.isClosed ||
        connection.servers.size === 0 ||
        !entriesOf(this.session).includes(entry)
      ) {
        this.connections.delete(entry);
        const closed = connection.close().then(() => void this.leaving.delete(closed));
        this.leaving.add(closed);
        continue;
      }
      try {
        await use(connection);
      } catch (error) {
        connection.complain(causeOf(error));
      }
    }
  }
}
