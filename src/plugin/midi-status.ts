import type { MidiData } from './midi.js';

export const NOTE_OFF = 0x80;
export const NOTE_ON = 0x90;
export const KEY_PRESSURE = 0xa0;
export const CONTROL = 0xb0;
export const PROGRAM = 0xc0;
export const PRESSURE = 0xd0;
export const BEND = 0xe0;
export const SYSEX = 0xf0;
export const SYSEX_END = 0xf7;

/** Returns a message's status byte without its channel. */
export const kindOf = (data: MidiData): number => data[0] & 0xf0;

/** Returns the length in bytes of any message but a sysex, including the status byte. */
export function lengthOf(status: number): number {
  if (status >= SYSEX) return [1, 2, 3, 2][status - SYSEX] ?? 1;
  return status >= PROGRAM && status < BEND ? 2 : 3;
}
