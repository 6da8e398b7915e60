import { parseStreamInfo } from '../headers.js';

const VORBIS = '\x01vorbis';
const OPUS = 'OpusHead';
const FLAC = '\x7fFLAC';
/** This many bytes from the start of a packet are enough to work out its duration. */
export const PACKET_HEAD_BYTES = 16;

/** What must be known of a codec to count the frames in its packets. */
export interface Codec {
  readonly name: 'vorbis' | 'opus' | 'flac';
  readonly sampleRate: number;
  readonly channels: number;
  readonly bits?: number;
  /** Frames at the start that the granule position counts but the decoder drops. */
  readonly preSkip: number;
  /** Parses the next header packet, and returns true if it was the last. */
  addHeader(packet: Buffer): boolean;
  /**
   * Returns a function that takes the start of each audio packet in turn and returns its frames.
   */
  counter(): (head: Buffer) => number;
}

export function isOgg(first: Buffer): boolean {
  const named = [VORBIS, OPUS, FLAC].some((magic) => first.includes(magic, 0, 'latin1'));
  return named && first.toString('latin1', 0, 4) === 'OggS';
}

/**
 * Whether each Vorbis mode uses the long block. The modes end the setup header, so they are read
 * backwards: 41 bits each with 32 of them zero, after a count of 6 bits.
 */
function vorbisModes(setup: Buffer): number[] {
  const bit = (at: number): number => (setup[at >> 3] >> (at & 7)) & 1;
  const field = (from: number, width: number): number =>
    Array.from({ length: width }, (_, i) => bit(from + i) * 2 ** i).reduce((a, b) => a + b);
  let at = setup.length * 8 - 1;
  while (at > 0 && !bit(at)) at--;
  const flags: number[] = [];
  let modes: number[] = [];
  for (at -= 41; at > 6 && flags.length < 64; at -= 41) {
    if (field(at + 1, 32) !== 0 || field(at + 33, 8) > 63) break;
    flags.unshift(bit(at));
    if (field(at - 6, 6) + 1 === flags.length) modes = [...flags];
  }
  return modes;
}

function vorbis(first: Buffer): Codec {
  const blockSizes = [1 << (first[28] & 15), 1 << (first[28] >> 4)];
  let modes: number[] = [];
  return {
    name: 'vorbis',
    sampleRate: first.readUInt32LE(12),
    channels: first[11],
    preSkip: 0,
    addHeader(packet) {
      if (packet[0] === 5) modes = vorbisModes(packet);
      return packet[0] === 5;
    },
    counter() {
      const mask = 2 ** Math.ceil(Math.log2(modes.length)) - 1;
      let previous = 0;
      return (head) => {
        if (head[0] & 1) return 0;
        const size = blockSizes[modes[(head[0] >> 1) & mask] ?? 0];
        const frames = previous && (previous + size) / 4;
        previous = size;
        return frames;
      };
    },
  };
}

function opusFrames(head: Buffer): number {
  const config = head[0] >> 3;
  const silk = [480, 960, 1920, 2880][config & 3];
  const size = config < 12 ? silk : config < 16 ? 480 << (config & 1) : 120 << (config & 3);
  return size * [1, 2, 2, head[1] & 63][head[0] & 3];
}

function opus(first: Buffer): Codec {
  const preSkip = first.readUInt16LE(10);
  return {
    name: 'opus',
    sampleRate: 48000,
    channels: first[9],
    preSkip,
    addHeader: () => true,
    counter: () => opusFrames,
  };
}

function flacFrames(head: Buffer): number {
  const code = head[2] >> 4;
  if (head[0] !== 0xff || code === 0) return 0;
  if (code === 1) return 192;
  if (code < 6) return 576 << (code - 2);
  if (code > 7) return 256 << (code - 8);
  // The size follows the frame's number, whose length is coded as in UTF-8.
  const at = 4 + Math.max(1, Math.clz32(~(head[4] << 24)));
  return head.readUIntBE(at, code - 5) + 1;
}

function flac(first: Buffer): Codec {
  const { sampleRate, channels, bits } = parseStreamInfo(first.subarray(17));
  const addHeader = (packet: Buffer): boolean => packet[0] >= 0x80;
  return {
    name: 'flac',
    sampleRate,
    channels,
    bits,
    preSkip: 0,
    addHeader,
    counter: () => flacFrames,
  };
}

/** Identifies a stream's codec from its first packet. Returns undefined for video and the like. */
export function identify(packet: Buffer): Codec | undefined {
  const magic = packet.toString('latin1', 0, 8);
  if (magic.startsWith(VORBIS) && packet.length >= 30) return vorbis(packet);
  if (magic.startsWith(OPUS) && packet.length >= 19) return opus(packet);
  if (magic.startsWith(FLAC) && packet.length >= 51) return flac(packet);
  return undefined;
}
