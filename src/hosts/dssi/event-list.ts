import { MAX_SYSEX_BYTES } from '../../chain/midi/message.js';
import type { MidiData } from '../../plugin/index.js';
import {
  BEND,
  CONTROL,
  KEY_PRESSURE,
  kindOf,
  NOTE_OFF,
  NOTE_ON,
  PRESSURE,
  SYSEX,
} from '../../plugin/midi-status.js';

const MAX_EVENTS = 65_536;
const SYSEX_ROOM = 2 * MAX_SYSEX_BYTES;
/** The size and field offsets of ALSA's `snd_seq_event_t`. */
const EVENT_BYTES = 28;
const AT = { flags: 1, tick: 4, channel: 16, note: 17, velocity: 18, param: 20, value: 24 };
const SYSEX_AT = { length: 16, pointer: 20 };
const VARIABLE_LENGTH = 4;
const TYPES: Record<number, number> = {
  [NOTE_ON]: 6,
  [NOTE_OFF]: 7,
  [KEY_PRESSURE]: 8,
  [CONTROL]: 10,
  [PRESSURE]: 12,
  [BEND]: 13,
  [SYSEX]: 130,
};
const BEND_CENTRE = 8192;

/** The events of one run, written into the shared memory as the plugin reads them. */
export class EventList {
  count = 0;
  private readonly bytes: Buffer;
  private readonly address: bigint;
  private sysexBytes = 0;

  /** `address` is where the byte offset `place` lies in the sandbox's address space. */
  constructor(buffer: ArrayBuffer, place: number, address: bigint) {
    this.bytes = Buffer.from(buffer, place, MAX_EVENTS * EVENT_BYTES + SYSEX_ROOM);
    this.address = address;
  }

  clear(): void {
    this.count = 0;
    this.sysexBytes = 0;
  }

  countBefore(frame: number): number {
    const tickOf = (index: number): number =>
      this.bytes.readUInt32LE(index * EVENT_BYTES + AT.tick);
    let { count } = this;
    while (count > 0 && tickOf(count - 1) >= frame) count--;
    return count;
  }

  /** Removes the first `count` events, and moves the rest to the first frame of the next run. */
  drop(count: number): void {
    this.bytes.copyWithin(0, count * EVENT_BYTES, this.count * EVENT_BYTES);
    this.count -= count;
    for (let i = 0; i < this.count; i++) this.bytes.writeUInt32LE(0, i * EVENT_BYTES + AT.tick);
    if (this.count === 0) this.clear();
  }

  add(frame: number, data: MidiData): void {
    const kind = kindOf(data);
    if (!TYPES[kind] || data[0] > SYSEX) return;
    if (this.count === MAX_EVENTS) throw new Error(`a block has over ${MAX_EVENTS} MIDI events`);
    const { bytes } = this;
    const at = EVENT_BYTES * this.count++;
    bytes.fill(0, at, at + EVENT_BYTES);
    bytes[at] = TYPES[kind];
    bytes.writeUInt32LE(frame, at + AT.tick);
    bytes[at + AT.channel] = data[0] & 15;
    if (kind === SYSEX) {
      this.addSysex(at, data);
    } else if (kind === CONTROL) {
      bytes.writeUInt32LE(data[1], at + AT.param);
      bytes.writeInt32LE(data[2], at + AT.value);
    } else if (kind === PRESSURE || kind === BEND) {
      const value = kind === BEND ? data[1] + 128 * data[2] - BEND_CENTRE : data[1];
      bytes.writeInt32LE(value, at + AT.value);
    } else {
      bytes[at + AT.note] = data[1];
      bytes[at + AT.velocity] = data[2];
    }
  }

  private addSysex(at: number, data: MidiData): void {
    const place = MAX_EVENTS * EVENT_BYTES + this.sysexBytes;
    this.sysexBytes += data.length;
    if (this.sysexBytes > SYSEX_ROOM) throw new Error('a block has over 2 MiB of sysex');
    this.bytes.set(data, place);
    this.bytes[at + AT.flags] = VARIABLE_LENGTH;
    this.bytes.writeUInt32LE(data.length, at + SYSEX_AT.length);
    this.bytes.writeBigUInt64LE(this.address + BigInt(place), at + SYSEX_AT.pointer);
  }
}
