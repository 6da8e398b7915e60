import { MidiByteParser } from '../chain/midi/byte-parser.js';
import type { MidiData } from '../plugin/index.js';
import {
  CONTROL,
  kindOf,
  lengthOf,
  NOTE_OFF,
  NOTE_ON,
  PROGRAM,
  SYSEX,
} from '../plugin/midi-status.js';
import { UsageError } from '../system/errors.js';

/** Each named message's status byte, and the default for its last data byte. */
const NAMED = new Map<string, [number, number?]>([
  ['on', [NOTE_ON, 100]],
  ['off', [NOTE_OFF, 64]],
  ['cc', [CONTROL]],
  ['program', [PROGRAM]],
]);

function namedBytes([name, ...numbers]: string[]): number[] | undefined {
  const [, word, channel = '1'] = /^(?:note-?)?([a-z]+)(?:\/(\d+))?$/i.exec(name) ?? [];
  const [status, fallback] = NAMED.get(word?.toLowerCase()) ?? [];
  if (status === undefined) return undefined;
  const bytes = [status + Number(channel) - 1, ...numbers.map(Number)];
  if (bytes.length === 2 && fallback !== undefined) bytes.push(fallback);
  const fits = kindOf(bytes) === status && bytes.length === lengthOf(status);
  return fits && bytes.slice(1).every((byte) => byte < 0x80) ? bytes : [];
}

/** Parses raw bytes. A status byte is 128 or more, so the first word shows whether they are hex. */
function plainBytes(words: string[]): number[] {
  const isHex = /^([0-9a-f]{2})+$/i.test(words[0]);
  return words.flatMap((word) => {
    if (!isHex || /^0x/i.test(word)) return [Number(word)];
    return /^[0-9a-f]+$/i.test(word) ? (word.match(/..?/g) ?? []).map((hex) => +`0x${hex}`) : [-1];
  });
}

/** Parses typed MIDI, such as `on 60 100`, `cc/2 7 90`, `90 3c 64` or `144 60 100`. */
export function midiOfWords(given: readonly (string | number)[]): MidiData[] {
  const words = given.flatMap((word) => String(word).split(/[\s,]+/)).filter(Boolean);
  const bytes = words.length === 0 ? [] : (namedBytes(words) ?? plainBytes(words));
  const areBytes = bytes[0] >= 0x80 && bytes.every((byte) => byte === (byte & 0xff));
  const parser = new MidiByteParser();
  const messages = areBytes ? parser.read(bytes.slice(0, -1)) : [];
  const last = areBytes ? parser.read(bytes.slice(-1)) : [];
  if (last.length > 0) return [...messages, ...last];
  const end = bytes[0] === SYSEX ? ' (a sysex ends with f7)' : '';
  throw new UsageError(
    `"${words.join(' ').slice(0, 40)}" is not whole MIDI${end}; write on NOTE [VELOCITY], off NOTE, cc NUMBER VALUE, program NUMBER, or bytes such as 90 3c 64`,
  );
}
