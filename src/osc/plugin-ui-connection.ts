import type { Unit } from '../chain-editor/chain-entry.js';
import type { ParamValue } from '../plugin/index.js';
import { ATTACH_KEY, DETACH_KEY, type Message } from '../plugin-ui/protocol.js';
import { causeOf } from '../system/errors.js';
import { Edits, type Session } from './edits.js';
import type { Endpoint } from './endpoint.js';
import type { Letter } from './inbox.js';
import { Door } from './osc-server.js';
import { type Peer, subjectOf } from './peer.js';
import { Ports, paramValueOf } from './ports.js';
import type { Memories } from './shared-segments.js';

const MOST_DOORS = 16;
const COMPLAINT_MS = 5000;

/** A change that a UI asked for. When it is not made as asked, that UI is told what holds. */
interface Asked {
  peer: Peer | undefined;
  subject: string;
  isAsAsked: boolean;
}

/** All the UIs of one filter. Calls of `receive` and `tell` must not overlap. */
export class Panel {
  readonly doors = new Set<Door>();
  private readonly session: Session;
  private readonly unit: Unit;
  private readonly endpoint: Endpoint;
  private readonly ports: Ports;
  private readonly edits: Edits;
  private memories: Memories | undefined;
  /** Controls that came together make one edit. */
  private controls = new Map<string, Asked & { value: ParamValue }>();
  private asked: Asked[] = [];
  private complaints = { sinceMs: Number.NEGATIVE_INFINITY, texts: new Set<string>() };

  constructor(session: Session, unit: Unit, endpoint: Endpoint) {
    this.session = session;
    this.unit = unit;
    this.endpoint = endpoint;
    this.ports = new Ports(unit);
    this.edits = new Edits(session, unit, this.ports);
  }

  open(kind: Door['kind']): Door {
    const terminals = [...this.doors].filter((door) => door.kind === 'terminal');
    if (terminals.length >= MOST_DOORS) void this.shut(terminals[0]);
    const door = new Door(kind, this.endpoint);
    this.doors.add(door);
    return door;
  }

  async shut(door: Door): Promise<void> {
    if (!this.doors.delete(door)) return;
    const closed = door.close();
    for (const notes of door.takeOrphanedNotes(true)) this.edits.release(notes);
    if (this.doors.size === 0) this.memories?.close();
    await closed;
  }

  async close(): Promise<void> {
    await Promise.all([...this.doors].map((door) => this.shut(door)));
  }

  /** Carries out those of `letters` that are for this filter. */
  async receive(letters: readonly Letter[]): Promise<void> {
    for (const { path, from, message } of letters) {
      const door = [...this.doors].find(({ address }) => address.path === path);
      if (!door) continue;
      if (message?.[0] !== 'control') await this.setControls();
      try {
        if (!message) throw new Error('it is not of the DSSI protocol');
        await this.obey(door, from, message);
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
    this.memories?.review();
    const doors = [...this.doors];
    for (const notes of doors.flatMap((door) => door.takeOrphanedNotes(false)))
      this.edits.release(notes);
    const peers = doors.flatMap((door) => door.peers);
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
    const line = { level: 'warn', source: `${this.unit.id} UI`, text: text.slice(0, 600) } as const;
    this.session.engine.parts.reporter.log(line);
  };

  private async obey(door: Door, from: number, message: Message): Promise<void> {
    const peer = door.sender(from);
    const asked = { peer, subject: subjectOf(message), isAsAsked: false };
    const edit = async (work: Promise<void>): Promise<void> => {
      this.asked.push(asked);
      await work;
      asked.isAsAsked = true;
    };
    switch (message[0]) {
      case 'update':
        return door.greet(message[1], from);
      case 'control':
        return this.noteControl(asked, message[1], message[2]);
      case 'program':
        return edit(this.edits.setProgram(message[1], message[2]));
      case 'configure':
        if (message[1] === ATTACH_KEY) return this.attach(message[2]);
        if (message[1] === DETACH_KEY) return this.memories?.detach(message[2]);
        return edit(this.edits.configure(message[1], message[2]));
      case 'midi':
        return this.edits.playMidi(message[1].slice(1), door.notesOf(peer));
      case 'exiting':
        if (peer) door.forget(peer);
        if (door.kind !== 'shared') void this.shut(door);
        return;
      default:
        throw new Error('only a host sends it');
    }
  }

  private noteControl(asked: Asked, port: number, number: number): void {
    const id = this.ports.inputs.get(port);
    const param = id === undefined ? undefined : this.unit.version.filter.params?.[id];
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
      const { Memories } = await import('./shared-segments.js');
      this.memories ??= new Memories(this.unit, this.complain);
      if (this.doors.size > 0) this.memories.attach(ticket);
    } catch (error) {
      this.complain(`its shared memory is refused: ${causeOf(error)}`);
    }
  }
}
