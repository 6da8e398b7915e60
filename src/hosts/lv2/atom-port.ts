import type { Pointer } from '../native/libc.js';
import { allocate, bytesAt } from './c-memory.js';
import type { Port, Property, TimedMidi } from './descriptor.js';
import { SEQUENCE_BYTES, urid } from './features.js';
import { NS } from './uris.js';

/** An atom starts with its body's size and its type, and an event with its time and an atom. */
const ATOM_BYTES = 8;
const TIME_BYTES = 8;
/** A sequence's events follow its atom, its time unit and some padding. */
const FIRST_EVENT = 16;
const [SEQUENCE, CHUNK] = [urid(`${NS.atom}Sequence`), urid(`${NS.atom}Chunk`)];
const MIDI = urid(`${NS.midi}MidiEvent`);

const padded = (bytes: number): number => (bytes + 7) & ~7;
const bytesOf = (array: ArrayBufferView): Buffer => Buffer.from(array.buffer);
const words = (...values: number[]): Buffer => bytesOf(Uint32Array.from(values));

function bodyOf(type: Property['type'], value: number | string): Buffer {
  if (typeof value === 'string') return Buffer.from(`${value}\0`);
  if (type === 'Float') return bytesOf(Float32Array.of(value));
  if (type === 'Double') return bytesOf(Float64Array.of(value));
  if (type === 'Long') return bytesOf(BigInt64Array.of(BigInt(Math.round(value))));
  return bytesOf(Int32Array.of(value));
}

/** The buffer of an atom port, which holds a sequence of events for one run. */
export class AtomPort {
  readonly address: Pointer;
  readonly port: Port;
  private readonly bytes: Buffer;

  constructor(port: Port) {
    const size = Math.max(SEQUENCE_BYTES, port.minimumBytes ?? 0);
    this.port = port;
    this.address = allocate(size);
    this.bytes = bytesAt(this.address, size);
    this.clear();
  }

  /** Makes an input an empty sequence, and tells the plugin how much room an output has. */
  clear(): void {
    const { isInput } = this.port;
    this.bytes.writeUInt32LE((isInput ? FIRST_EVENT : this.bytes.length) - ATOM_BYTES, 0);
    this.bytes.writeUInt32LE(isInput ? SEQUENCE : CHUNK, 4);
  }

  addMidi([frame, data]: TimedMidi): void {
    this.add(frame, MIDI, data);
  }

  /** Adds a `patch:Set` message at the first frame. */
  addPatch(uri: string, type: Property['type'], value: number | string): void {
    const body = bodyOf(type, value);
    const object = Buffer.concat([
      words(0, urid(`${NS.patch}Set`)),
      words(urid(`${NS.patch}property`), 0, 4, urid(`${NS.atom}URID`), urid(uri), 0),
      words(urid(`${NS.patch}value`), 0, body.length, urid(NS.atom + type)),
      Buffer.concat([body], padded(body.length)),
    ]);
    this.add(0, urid(`${NS.atom}Object`), object);
  }

  /** Returns the MIDI that the plugin wrote in the last run. */
  readMidi(): TimedMidi[] {
    const { bytes } = this;
    if (bytes.readUInt32LE(4) !== SEQUENCE) return [];
    const end = Math.min(this.end, bytes.length);
    const events: TimedMidi[] = [];
    for (let at = FIRST_EVENT; at + TIME_BYTES + ATOM_BYTES <= end; ) {
      const [size, body] = [bytes.readUInt32LE(at + TIME_BYTES), at + TIME_BYTES + ATOM_BYTES];
      if (body + size > end) break;
      if (bytes.readUInt32LE(body - 4) === MIDI) {
        events.push([bytes.readUInt32LE(at), [...bytes.subarray(body, body + size)]]);
      }
      at = body + padded(size);
    }
    return events;
  }

  private get end(): number {
    return ATOM_BYTES + this.bytes.readUInt32LE(0);
  }

  private add(frame: number, type: number, body: ArrayLike<number>): void {
    const { bytes, end: at } = this;
    const start = at + TIME_BYTES + ATOM_BYTES;
    const end = start + padded(body.length);
    if (end > bytes.length) throw new Error(`a block has over ${bytes.length >> 20} MiB of events`);
    bytes.set(words(frame, 0, body.length, type), at);
    bytes.set(body, start);
    bytes.writeUInt32LE(end - ATOM_BYTES, 0);
  }
}
