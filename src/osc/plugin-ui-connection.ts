import type { ChainEntry } from '../chain-editor/chain-entry.js';
import type { ParamValue } from '../plugin/index.js';
import { ATTACH_KEY, DETACH_KEY, type Message } from '../plugin-ui/protocol.js';
import { causeOf } from '../system/errors.js';
import { Edits, type Session } from './edits.js';
import type { Endpoint } from './endpoint.js';
import { OscServer } from './osc-server.js';
import { keyOf, type Peer } from './peer.js';
import { Ports, paramValueOf } from './ports.js';
import type { Received } from './receive-buffer.js';
import type { SharedSegments } from './shared-segments.js';

const MAX_TERMINAL_UIS = 16;
const WARNING_WINDOW_MS = 5000;

/** A change that a UI requested. Unless it was applied exactly, the UI is sent the actual value. */
interface Change {
  peer: Peer | undefined;
  key: string;
  wasApplied: boolean;
}

/** All the UIs of one filter. Calls of `receive` and `sendUpdates` must not overlap. */
export class PluginUiConnection {
  readonly servers = new Set<OscServer>();
  private readonly session: Session;
  private readonly entry: ChainEntry;
  private readonly endpoint: Endpoint;
  private readonly ports: Ports;
  private readonly edits: Edits;
  private segments: SharedSegments | undefined;
  /** While a UI is open, the output buffer is kept short, so that its controls are heard at once. */
  private endShortBuffer: (() => void) | undefined;
  /** Consecutive control messages, collected to be applied as one edit. */
  private controls = new Map<string, Change & { value: ParamValue }>();
  private changes: Change[] = [];
  private warnings = { sinceMs: Number.NEGATIVE_INFINITY, texts: new Set<string>() };

  constructor(session: Session, entry: ChainEntry, endpoint: Endpoint) {
    this.session = session;
    this.entry = entry;
    this.endpoint = endpoint;
    this.ports = new Ports(entry);
    this.edits = new Edits(session, entry, this.ports);
  }

  openServer(kind: OscServer['kind']): OscServer {
    const terminals = [...this.servers].filter((server) => server.kind === 'terminal');
    if (terminals.length >= MAX_TERMINAL_UIS) void this.closeServer(terminals[0]);
    const server = new OscServer(kind, this.endpoint);
    this.servers.add(server);
    this.endShortBuffer ??= this.session.engine.holdBufferShort();
    return server;
  }

  async closeServer(server: OscServer): Promise<void> {
    if (!this.servers.delete(server)) return;
    const closed = server.close();
    for (const notes of server.takeOrphanedNotes(true)) this.edits.release(notes);
    if (this.servers.size === 0) {
      this.segments?.close();
      this.endShortBuffer?.();
      this.endShortBuffer = undefined;
    }
    await closed;
  }

  async close(): Promise<void> {
    await Promise.all([...this.servers].map((server) => this.closeServer(server)));
  }

  /** Handles the messages in `batch` that are addressed to this filter. */
  async receive(batch: readonly Received[]): Promise<void> {
    for (const { path, from, message } of batch) {
      const server = [...this.servers].find(({ address }) => address.path === path);
      if (!server) continue;
      if (message?.[0] !== 'control') await this.setControls();
      try {
        if (!message) throw new Error('it is not a DSSI message');
        await this.handle(server, from, message);
      } catch (error) {
        this.warn(`${message?.[0] ?? 'a message'} is ignored: ${causeOf(error)}`);
      }
    }
    await this.setControls();
    if (this.changes.length === 0) return;
    const snapshot = this.ports.snapshot();
    for (const { peer, key, wasApplied } of this.changes.splice(0)) {
      if (wasApplied) peer?.markCurrent(key, snapshot);
      else peer?.invalidate(key);
    }
  }

  /** Sends each UI whatever has changed since its last update. */
  sendUpdates(): void {
    this.segments?.refresh();
    const servers = [...this.servers];
    for (const notes of servers.flatMap((server) => server.takeOrphanedNotes(false)))
      this.edits.release(notes);
    const peers = servers.flatMap((server) => server.peers);
    if (peers.length === 0) return;
    const snapshot = this.ports.snapshot();
    for (const peer of peers) this.endpoint.send(peer.address, peer.nextMessages(snapshot));
  }

  /** Logs a warning. Repeats are dropped and the rate is limited, so a UI cannot flood the log. */
  readonly warn = (text: string): void => {
    if (performance.now() - this.warnings.sinceMs > WARNING_WINDOW_MS)
      this.warnings = { sinceMs: performance.now(), texts: new Set() };
    const { texts } = this.warnings;
    if (texts.has(text) || texts.size >= 8) return;
    texts.add(text);
    const line = {
      level: 'warn',
      source: `${this.entry.id} UI`,
      text: text.slice(0, 600),
    } as const;
    this.session.engine.log$.next(line);
  };

  private async handle(server: OscServer, from: number, message: Message): Promise<void> {
    const peer = server.sender(from);
    const change = { peer, key: keyOf(message), wasApplied: false };
    const edit = async (work: Promise<void>): Promise<void> => {
      this.changes.push(change);
      await work;
      change.wasApplied = true;
    };
    switch (message[0]) {
      case 'update':
        return server.addPeer(message[1], from);
      case 'control':
        return this.queueControl(change, message[1], message[2]);
      case 'program':
        return edit(this.edits.setProgram(message[1], message[2]));
      case 'configure':
        if (message[1] === ATTACH_KEY) return this.attach(message[2]);
        if (message[1] === DETACH_KEY) return this.segments?.detach(message[2]);
        return edit(this.edits.configure(message[1], message[2]));
      case 'midi':
        return this.edits.playMidi(message[1].slice(1), server.notesOf(peer));
      case 'exiting':
        if (peer) server.removePeer(peer);
        if (server.kind !== 'shared') void this.closeServer(server);
        return;
      default:
        throw new Error('only a host may send this message');
    }
  }

  private queueControl(change: Change, port: number, number: number): void {
    const id = this.ports.inputs.get(port);
    const param = id === undefined ? undefined : this.entry.version.filter.params?.[id];
    if (id === undefined || !param) throw new Error(`there is no input port ${port}`);
    const { value, wasClamped } = paramValueOf(param, number);
    this.controls.set(id, { ...change, value, wasApplied: !wasClamped });
  }

  private async setControls(): Promise<void> {
    const controls = [...this.controls];
    if (controls.length === 0) return;
    this.controls.clear();
    this.changes.push(...controls.map(([, change]) => change));
    try {
      await this.edits.setParams(Object.fromEntries(controls.map(([id, c]) => [id, c.value])));
    } catch (error) {
      for (const [, change] of controls) change.wasApplied = false;
      this.warn(`control is ignored: ${causeOf(error)}`);
    }
  }

  private async attach(ticket: string): Promise<void> {
    try {
      const { SharedSegments } = await import('./shared-segments.js');
      this.segments ??= new SharedSegments(this.entry, this.warn);
      if (this.servers.size > 0) this.segments.attach(ticket);
    } catch (error) {
      this.warn(`its shared memory is refused: ${causeOf(error)}`);
    }
  }
}
