import type { MidiData } from '../../plugin/index.js';

export const NOTE_OFF = 0x80;
export const NOTE_ON = 0x90;
export const KEY_PRESSURE = 0xa0;
export const CONTROL = 0xb0;
export const PROGRAM = 0xc0;
export const PRESSURE = 0xd0;
export const BEND = 0xe0;
export const SYSEX = 0xf0;
export const SYSEX_END = 0xf7;
export const MOST_SYSEX_BYTES = 1 << 20;

/** A message on the markers' timeline. */
export interface TimedMidi {
  readonly marker: number;
  readonly data: MidiData;
}

export const kindOf = (data: MidiData): number => data[0] & 0xf0;

/** The length of any message but a sysex, status byte included. */
export function lengthOf(status: number): number {
  if (status >= SYSEX) return [1, 2, 3, 2][status - SYSEX] ?? 1;
  return status >= PROGRAM && status < BEND ? 2 : 3;
}

/** A copy that nobody can change, without the padding that some senders add. */
export function checkedMessage(given: ArrayLike<number>): MidiData {
  const status = given?.[0];
  const length = status === SYSEX ? given.length : lengthOf(status);
  const data = length <= MOST_SYSEX_BYTES ? Array.from({ length }, (_, i) => given?.[i]) : [];
  const fits = (byte: number, i: number): boolean => {
    if (i === 0) return Number.isInteger(byte) && byte >= 0x80 && byte <= 0xff;
    return byte === (byte & 0x7f) || (status === SYSEX && byte === SYSEX_END);
  };
  if (data.length === 0 || !data.every(fits)) {
    const shown = Array.from({ length: Math.min(8, given?.length ?? 0) }, (_, i) => given[i]);
    throw new Error(`[${shown.join(', ')}] is not a MIDI message`);
  }
  const isSilentOn = kindOf(data) === NOTE_ON && data[2] === 0;
  return Object.freeze(isSilentOn ? [NOTE_OFF | (status & 15), data[1], 64] : data);
}

/** Adds to a list in time order, after whatever has the same marker. */
export function insertInOrder<T extends { marker: number }>(list: T[], item: T): void {
  let index = list.length;
  while (index > 0 && list[index - 1].marker > item.marker) index--;
  if (index === list.length) list.push(item);
  else list.splice(index, 0, item);
}

const NONE: readonly never[] = [];

/** Takes from such a list all that comes before `marker`. */
export function takeBefore<T extends { marker: number }>(list: T[], marker: number): readonly T[] {
  let count = 0;
  while (count < list.length && list[count].marker < marker) count++;
  return count === 0 ? NONE : list.splice(0, count);
}
