import type { MidiData } from '../../plugin/index.js';
import { kindOf, lengthOf, NOTE_OFF, NOTE_ON, SYSEX, SYSEX_END } from '../../plugin/midi-status.js';

export const MAX_SYSEX_BYTES = 1 << 20;

/** A message on the markers' timeline. */
export interface TimedMidi {
  readonly marker: number;
  readonly data: MidiData;
}

/** Validates a message, and returns a frozen copy without the padding that some senders add. */
export function checkedMessage(given: ArrayLike<number>): MidiData {
  const status = given?.[0];
  const length = status === SYSEX ? given.length : lengthOf(status);
  const data = length <= MAX_SYSEX_BYTES ? Array.from({ length }, (_, i) => given?.[i]) : [];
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

/** Inserts into a list that is sorted by marker, after any items with the same marker. */
export function insertInOrder<T extends { marker: number }>(list: T[], item: T): void {
  let index = list.length;
  while (index > 0 && list[index - 1].marker > item.marker) index--;
  if (index === list.length) list.push(item);
  else list.splice(index, 0, item);
}

const NONE: readonly never[] = [];

/** Removes and returns the items before `marker`, from a list that is sorted by marker. */
export function takeBefore<T extends { marker: number }>(list: T[], marker: number): readonly T[] {
  let count = 0;
  while (count < list.length && list[count].marker < marker) count++;
  return count === 0 ? NONE : list.splice(0, count);
}
