import type { ChainEntry } from '../chain-editor/chain-entry.js';
import type { ParamValue } from '../plugin/index.js';
import { ATTACH_KEY, DETACH_KEY, type Message } from '../plugin-ui/protocol.js';
import { causeOf } from '../system/errors.js';
import { Edits, type Session } from './edits.js';
import type { Endpoint } from './endpoint.js';
import type { Letter } from './inbox.js';
import { OscServer } from './osc-server.js';
import { type Peer, subjectOf } from './peer.js';
import { Ports, paramValueOf } from './ports.js';
import type { SharedSegments } from './shared-segments.js';

const MOST_DOORS = 16;
const COMPLAINT_MS = 5000;

/** A change that a UI asked for. When it is not made as asked, that UI is told what holds. */
interface Asked {
  peer: Peer | undefined;
  subject: string;
  isAsAsked: boolean;
}

/** All the UIs of one filter. Calls of `receive` and `tell` must not overlap. */
export class PluginUiConnection {
  readonly servers = new Set<OscServer>();
  private readonly session: Session;
  private readonly entry: ChainEntry;
  private readonly endpoint: Endpoint;
  private readonly ports: Ports;
  private readonly edits: Edits;
  private segments: SharedSegments | undefined;
  /** Controls that came together make one edit. */
  private controls = new Map<string, Asked & { value: ParamValue }>();
  private asked: Asked[] = [];
  private complaints = { sinceMs: Number.NEGATIVE_INFINITY, texts: new Set<string>() };

  constructor(session: Session, entry: ChainEntry, endpoint: Endpoint) {
    this.session = session;
    this.entry = entry;
    this.endpoint = endpoint;
    this.ports = new Ports(entry);
    this.edits = new Edits(session, entry, this.ports);
  }

  open(kind: OscServer['kind']): OscServer {
    const terminals = [...this.servers].filter((server) => server.kind === 'terminal');
    if (terminals.length >= MOST_DOORS) void this.shut(terminals[0]);
    const server = new OscServer(kind, this.endpoint);
    this.servers.add(server);
    return server;
  }

  async shut(server: OscServer): Promise<void> {
    if (!this.servers.delete(server)) return;
    const closed = server.close();
    for (const notes of server.takeOrphanedNotes(true)) this.edits.release(notes);
    if (this.servers.size === 0) this.segments?.close();
    await closed;
  }

  async close(): Promise<void> {
    await Promise.all([...this.servers].map((server) => this.shut(server)));
  }

  /** Carries out those of `letters` that are for this filter. */
  async receive(letters: readonly Letter[]): Promise<void> {
    for (const { path, from, message } of letters) {
      const server = [...this.servers].find(({ address }) => address.path === path);
      if (!server) continue;
      if (message?.[0] !== 'control') await this.setControls();
      try {
        if (!message) throw new Error('it is not of the DSSI protocol');
        await this.obey(server, from, message);
      } catch (error) {
        this.complain(`${message?.[0] ?? 'a message'} is ignored: ${causeOf(error)}`);
      }
    }
    await this.setControls();
    if (this.asked.length === 0) return;
    const facts = this.ports.facts();
    for (const { peer, subject, isAsAsked } of this.asked.splice(0)) {
      if (isAsAsked) peer?.knows(subject, facts);
      else peer?.forget(subject);
    }
  }

  /** Tells each UI what has changed, by whatever means, since it last heard. */
  tell(): void {
    this.segments?.review();
    const servers = [...this.servers];
    for (const notes of servers.flatMap((server) => server.takeOrphanedNotes(false)))
      this.edits.release(notes);
    const peers = servers.flatMap((server) => server.peers);
    if (peers.length === 0) return;
    const facts = this.ports.facts();
    for (const peer of peers) this.endpoint.send(peer.address, peer.news(facts));
  }

  /** Logs a few different warnings at a time, however many a UI earns. */
  readonly complain = (text: string): void => {
    if (performance.now() - this.complaints.sinceMs > COMPLAINT_MS)
      this.complaints = { sinceMs: performance.now(), texts: new Set() };
    const { texts } = this.complaints;
    if (texts.has(text) || texts.size >= 8) return;
    texts.add(text);
    const line = {
      level: 'warn',
      source: `${this.entry.id} UI`,
      text: text.slice(0, 600),
    } as const;
    this.session.engine.parts.reporter.log(line);
  };

  private async obey(server: OscServer, from: number, message: Message): Promise<void> {
    const peer = server.sender(from);
    const asked = { peer, subject: subjectOf(message), isAsAsked: false };
    const edit = async (work: Promise<void>): Promise<void> => {
      this.asked.push(asked);
      await work;
      asked.isAsAsked = true;
    };
    switch (message[0]) {
      case 'update':
        return server.greet(message[1], from);
      case 'control':
        return this.noteControl(asked, message[1], message[2]);
      case 'program':
        return edit(this.edits.setProgram(message[1], message[2]));
      case 'configure':
        if (message[1] === ATTACH_KEY) return this.attach(message[2]);
        if (message[1] === DETACH_KEY) return this.segments?.detach(message[2]);
        return edit(this.edits.configure(message[1], message[2]));
      case 'midi':
        return this.edits.playMidi(message[1].slice(1), server.notesOf(peer));
      case 'exiting':
        if (peer) server.forget(peer);
        if (server.kind !== 'shared') void this.shut(server);
        return;
      default:
        throw new Error('only a host sends it');
    }
  }

  private noteControl(asked: Asked, port: number, number: number): void {
    const id = this.ports.inputs.get(port);
    const param = id === undefined ? undefined : this.entry.version.filter.params?.[id];
    if (id === undefined || !param) throw new Error(`there is no input port ${port}`);
    const { value, wasClamped } = paramValueOf(param, number);
    this.controls.set(id, { ...asked, value, isAsAsked: !wasClamped });
  }

  private async setControls(): Promise<void> {
    const controls = [...this.controls];
    if (controls.length === 0) return;
    this.controls.clear();
    this.asked.push(...controls.map(([, asked]) => asked));
    try {
      await this.edits.setParams(Object.fromEntries(controls.map(([id, c]) => [id, c.value])));
    } catch (error) {
      for (const [, asked] of controls) asked.isAsAsked = false;
      this.complain(`control is ignored: ${causeOf(error)}`);
    }
  }

  private async attach(ticket: string): Promise<void> {
    try {
      const { SharedSegments } = await import('./shared-segments.js');
      this.segments ??= new SharedSegments(this.entry, this.complain);
      if (this.servers.size > 0) this.segments.attach(ticket);
    } catch (error) {
      this.complain(`its shared memory is refused: ${causeOf(error)}`);
    }
  }
}
