import type { MidiData } from '../../plugin/index.js';
import { lengthOf, SYSEX, SYSEX_END } from '../../plugin/midi-status.js';
import { MAX_SYSEX_BYTES } from './message.js';

const FIRST_REAL_TIME = 0xf8;

/** Parses a raw MIDI byte stream into messages, however it is split into chunks. */
export class MidiByteParser {
  /** The incomplete message. A channel message's status byte is kept, for running status. */
  private bytes: number[] = [];

  /** Clock and active-sensing bytes, which may fall inside a message, are left out. */
  read(chunk: Iterable<number>): MidiData[] {
    const messages: MidiData[] = [];
    for (const byte of chunk) {
      if (byte >= FIRST_REAL_TIME) continue;
      if (byte === SYSEX_END) {
        if (this.bytes[0] === SYSEX) messages.push([...this.bytes, byte]);
        this.bytes = [];
      } else if (byte >= 0x80) this.bytes = [byte];
      else if (this.bytes.length > 0) this.bytes.push(byte);
      const [status] = this.bytes;
      if (status === SYSEX) {
        if (this.bytes.length >= MAX_SYSEX_BYTES) this.bytes = [];
      } else if (status !== undefined && this.bytes.length === lengthOf(status)) {
        messages.push(this.bytes);
        this.bytes = status < SYSEX ? [status] : [];
      }
    }
    return messages;
  }
}
