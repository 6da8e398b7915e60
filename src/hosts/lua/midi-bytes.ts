import type { MidiData } from '../../plugin/index.js';
import { lengthOf, SYSEX, SYSEX_END } from '../../plugin/midi-status.js';

/**
 * Parses raw MIDI bytes from a script into messages. Skips padding and supports running status.
 * Unlike `MidiByteParser`, it keeps real-time messages, so that a script can send a clock.
 */
export function messagesIn(bytes: readonly number[]): MidiData[] {
  const messages: MidiData[] = [];
  let message: number[] = [];
  for (const byte of bytes.map((value) => Math.trunc(value) & 0xff)) {
    const endsSysex = byte === SYSEX_END && message[0] === SYSEX;
    if (byte >= 0x80 && !endsSysex) message = byte === SYSEX_END ? [] : [byte];
    else if (message.length > 0) message.push(byte);
    const [status] = message;
    const isWhole = status === SYSEX ? endsSysex : message.length === lengthOf(status);
    if (status === undefined || !isWhole) continue;
    messages.push(message);
    message = status < SYSEX ? [status] : [];
  }
  return messages;
}
