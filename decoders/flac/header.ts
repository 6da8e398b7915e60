// What the FLAC format calls a frame is a block here, since a frame is one sample of each channel.
import type { StreamInfo } from './metadata.js';

export const MAX_HEADER_BYTES = 16;

const SAMPLE_RATES = [
  0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000,
];
const DEPTHS = [0, 8, 12, undefined, 16, 20, 24, 32];
const LAST_ASSIGNMENT = 10;

export interface Header {
  readonly length: number;
  /** The block's position: in frames when `countsFrames` is true, and otherwise in blocks. */
  readonly number: number;
  readonly countsFrames: boolean;
  readonly frames: number;
  /** 0 to 7 for 1 to 8 independent channels; 8 to 10 for the kinds of joint stereo. */
  readonly assignment: number;
  readonly bits: number;
  /** True when the block has the stream's sample rate and channel count. */
  readonly fits: boolean;
}

function crc8(bytes: Buffer, from: number, to: number): number {
  let crc = 0;
  for (let at = from; at < to; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x80 ? 0x107 : 0);
  }
  return crc;
}

function blockFrames(code: number): number {
  if (code === 1) return 192;
  return code <= 5 ? 144 << code : 1 << code;
}

/** Parses the header at `from`. Returns undefined unless a whole, valid one ends by `to`. */
export function parseHeader(
  bytes: Buffer,
  from: number,
  to: number,
  info: StreamInfo,
): Header | undefined {
  if (bytes[from] !== 0xff || (bytes[from + 1] & 0xfe) !== 0xf8) return undefined;
  const sizeCode = bytes[from + 2] >> 4;
  const rateCode = bytes[from + 2] & 15;
  const assignment = bytes[from + 3] >> 4;
  const depth = DEPTHS[(bytes[from + 3] >> 1) & 7];
  // The number is coded as UTF-8 is, in up to 7 bytes.
  const ones = Math.clz32(~(bytes[from + 4] << 24));
  const isReserved = sizeCode === 0 || rateCode === 15 || assignment > LAST_ASSIGNMENT;
  if (isReserved || depth === undefined || ones === 1 || ones > 7) return undefined;

  let at = from + 5;
  let number = bytes[from + 4] & (0x7f >> ones);
  for (let i = 1; i < ones; i++) number = number * 64 + (bytes[at++] & 63);
  const field = (isWide: boolean): number => (isWide ? bytes[at++] << 8 : 0) | bytes[at++];
  const frames = sizeCode >> 1 === 3 ? field(sizeCode === 7) + 1 : blockFrames(sizeCode);
  const sampleRate = SAMPLE_RATES[rateCode] ?? field(rateCode > 12) * [1000, 1, 10][rateCode - 12];
  if (at >= to || crc8(bytes, from, at) !== bytes[at]) return undefined;

  const channels = assignment < 8 ? assignment + 1 : 2;
  return {
    length: at + 1 - from,
    number,
    countsFrames: (bytes[from + 1] & 1) === 1,
    frames,
    assignment,
    bits: depth || info.bits,
    fits:
      channels === info.format.channels && (!sampleRate || sampleRate === info.format.sampleRate),
  };
}
