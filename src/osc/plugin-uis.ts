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
const UPDATE_INTERVAL_MS = 40;
/** `show` waits this long to learn whether a window has started. */
const START_MS = 10_000;

/** The URL that was asked for, or the command of a UI that the caller is to run in its terminal. */
export type UiAnswer = string | { command: string[]; url: string } | undefined;

/** The plugin UIs of a player. It has a socket only while some filter has a UI or a URL. */
export class PluginUis {
  private readonly session: Session;
  private readonly connections = new Map<ChainEntry, PluginUiConnection>();
  /** The connections whose UIs have been told to quit and have not yet ended. */
  private readonly closing = new Set<Promise<void>>();
  private endpoint: Endpoint | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly tasks = new TaskQueue();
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
          [...connection.servers].find(({ kind }) => kind === 'shared') ??
          connection.openServer('shared')
        ).url;
      });
    }
    const connection = this.connections.get(entry);
    const servers = [...(connection?.servers ?? [])].filter(
      ({ url }) => url === (caller.url ?? url),
    );
    if (action === 'quit') {
      await Promise.all(servers.map((server) => connection?.closeServer(server)));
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
    const { url } = await this.withConnection(entry, (connection) =>
      connection.openServer('terminal'),
    );
    return { command: program.command(url), url };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.tasks.run(() => this.sendUpdates());
    await Promise.all(this.closing);
  }

  private async openWindow(
    entry: ChainEntry,
    program: UiProgram,
    caller: Caller,
  ): Promise<undefined> {
    const { failure } = await this.withConnection(entry, (connection) => {
      if ([...connection.servers].some(({ kind }) => kind === 'window')) return {};
      const server = connection.openServer('window');
      const env = { ...process.env, ...desktopOf(Object(caller.env)) };
      server.process = new UiProcess(program.command(server.url), env);
      const ended = server.process.ended.then(({ text, hasFailed }) => {
        const isUnexpected = connection.servers.has(server);
        if (hasFailed && server.peers.length > 0) connection.warn(`${program.file} ${text}`);
        void connection.closeServer(server);
        return isUnexpected ? text : undefined;
      });
      const timeout = sleep(START_MS, undefined, { ref: false });
      return { failure: Promise.race([server.connected, ended, timeout]) };
    });
    const text = await failure;
    if (text) throw new Error(`${program.file} ${text}`);
    return undefined;
  }

  private withConnection<T>(
    entry: ChainEntry,
    use: (connection: PluginUiConnection) => T,
  ): Promise<T> {
    return this.tasks.run(async () => {
      if (this.isClosed) throw new Error('the player is closed');
      this.endpoint ??= await Endpoint.start((batch) =>
        this.tasks.run(() => this.eachConnection((connection) => connection.receive(batch))),
      );
      const connection =
        this.connections.get(entry) ?? new PluginUiConnection(this.session, entry, this.endpoint);
      this.connections.set(entry, connection);
      this.scheduleUpdates();
      return use(connection);
    });
  }

  private scheduleUpdates(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => this.tasks.run(() => this.sendUpdates()),
      UPDATE_INTERVAL_MS,
    ).unref();
  }

  private async sendUpdates(): Promise<void> {
    await this.eachConnection((connection) => connection.sendUpdates());
    if (this.connections.size > 0) return this.scheduleUpdates();
    const { endpoint } = this;
    this.endpoint = undefined;
    await endpoint?.close();
  }

  /** Calls `use` on each connection, but closes those whose filter or last UI has gone. */
  private async eachConnection(use: (connection: PluginUiConnection) => unknown): Promise<void> {
    for (const [entry, connection] of this.connections) {
      if (
        this.isClosed ||
        connection.servers.size === 0 ||
        !entriesOf(this.session).includes(entry)
      ) {
        this.connections.delete(entry);
        const closed = connection.close().then(() => void this.closing.delete(closed));
        this.closing.add(closed);
        continue;
      }
      try {
        await use(connection);
      } catch (error) {
        connection.warn(causeOf(error));
      }
    }
  }
}
