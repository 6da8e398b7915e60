import type { ChainEntry } from '../chain-editor/chain-entry.js';
import type { Engine } from '../player/engine.js';
import type { ParamValue } from '../plugin/index.js';
import { CONTROL, kindOf, NOTE_OFF, NOTE_ON, PROGRAM, SYSEX } from '../plugin/midi-status.js';
import { nativeOf, type Ports } from './ports.js';

const BANK_SELECTS = [0, 32];
const MAX_KEYS = 1024;

/** The part of a session that plugin UIs need. */
export interface Session {
  readonly engine: Engine;
}

export const entriesOf = ({ engine }: Session): readonly ChainEntry[] => engine.chain.entries;

/** Passes a plugin UI's changes to the chain editor. Each change is saved, or rejects with the reason. */
export class Edits {
  private readonly session: Session;
  private readonly entry: ChainEntry;
  private readonly ports: Ports;

  constructor(session: Session, entry: ChainEntry, ports: Ports) {
    this.session = session;
    this.entry = entry;
    this.ports = ports;
  }

  async setParams(values: Record<string, ParamValue>): Promise<void> {
    await this.session.engine.chain.setParams(this.entry.id, values);
  }

  async setProgram(bank: number, number: number): Promise<void> {
    const found = this.ports.programs.find((one) => one.bank === bank && one.program === number);
    if (!found) throw new Error(`there is no program ${number} in bank ${bank}`);
    await this.session.engine.chain.setProgram(this.entry.id, found.name);
  }

  async configure(key: string, value: string): Promise<void> {
    const { session, entry } = this;
    if (key.startsWith('DSSI:')) throw new Error(`the key ${key} is the host's own`);
    const keys = Object.keys(entry.setup.configure);
    if (keys.length >= MAX_KEYS && !keys.includes(key))
      throw new Error(`it has set over ${MAX_KEYS} keys`);
    const { library, label } = nativeOf(entry);
    const isSibling = (other: ChainEntry): boolean =>
      library
        ? nativeOf(other).library === library && nativeOf(other).label === label
        : other.plugin === entry.plugin;
    for (const { id } of key.startsWith('GLOBAL:') ? entriesOf(session).filter(isSibling) : [entry])
      await session.engine.chain.configure(id, key, value);
  }

  /** Plays a message from the UI, and keeps in `held` the note-off for each note that is down. */
  async playMidi([status, ...rest]: readonly number[], held: Set<string>): Promise<void> {
    const kind = kindOf([status]);
    // DSSI sends program and bank changes by its `program` method, and allows no system messages.
    if (kind === PROGRAM || (kind === CONTROL && BANK_SELECTS.includes(rest[0])) || kind === SYSEX)
      return;
    const ownChannel = nativeOf(this.entry).ports && Number(this.entry.setup.values.midi_channel);
    const channel = ownChannel ? ownChannel - 1 : status & 15;
    await this.session.engine.sendMidi([kind | channel, ...rest]);
    const off = [NOTE_OFF | channel, rest[0], 0].join();
    if (kind === NOTE_ON && rest[1] > 0) held.add(off);
    else if (kind === NOTE_ON || kind === NOTE_OFF) held.delete(off);
  }

  /** Sends the note-offs in `held`, so that no note hangs when the UI closes. */
  release(held: Set<string>): void {
    for (const off of held)
      this.session.engine.sendMidi(off.split(',').map(Number)).catch(() => {});
    held.clear();
  }
}
