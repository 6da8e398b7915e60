import type { MidiData } from '../plugin/index.js';

const ANY = -1;
const RESETS = [
  [0xff],
  [0xf0, 0x7e, ANY, 0x09, 0x01],
  [0xf0, 0x7e, ANY, 0x09, 0x03],
  [0xf0, 0x41, ANY, 0x42, 0x12, 0x40, 0x00, 0x7f],
  [0xf0, 0x43, ANY, 0x4c, 0x00, 0x00, 0x7e],
];
const MASTER_VOLUME = [0xf0, 0x7f, ANY, 0x04, 0x01];
const GS_DRUM_PART = [0xf0, 0x41, ANY, 0x42, 0x12, 0x40, ANY, 0x15];

const startsWith = (data: MidiData, pattern: number[]): boolean =>
  pattern.every((byte, index) => byte === ANY || byte === data[index]);

/** Detects a system reset, or a message that turns on General MIDI 1 or 2, GS or XG. */
export const isReset = (data: MidiData): boolean => RESETS.some((reset) => startsWith(data, reset));

/** The gain that a master volume message asks for. */
export function masterVolumeOf(data: MidiData): number | undefined {
  return startsWith(data, MASTER_VOLUME) ? ((data[6] & 127) / 127) ** 2 : undefined;
}

/** Parses a GS message that switches a part to or from drums. GS numbers channel 10 first. */
export function drumPartOf(data: MidiData): { channel: number; isDrum: boolean } | undefined {
  if (!startsWith(data, GS_DRUM_PART) || data[6] >> 4 !== 1) return undefined;
  const part = data[6] & 15;
  return { channel: part === 0 ? 9 : part <= 9 ? part - 1 : part, isDrum: data[8] > 0 };
}
