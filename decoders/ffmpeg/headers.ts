import type { Bytes } from './bytes.js';
import { type Mp4Span, readMp4 } from './mp4.js';

/** Facts from a file's own headers that ffmpeg omits or only estimates. */
export interface Headers extends Mp4Span {
  readonly container:
    | 'flac'
    | 'mp3'
    | 'adts'
    | 'mp4'
    | 'ape'
    | 'wavpack'
    | 'tta'
    | 'asf'
    | 'dsf'
    | 'other';
  /** The duration, exact to the frame. */
  readonly seconds?: number;
  /** The bit depth of a FLAC file. */
  readonly bits?: number;
  /** Whether an MP4 file holds AAC. */
  readonly isAac?: boolean;
  /** The length of the whole file, as its header declares it. */
  readonly fileBytes?: number;
  /** Whether more files follow the first, so that tags lie between the frames. */
  readonly isJoined?: boolean;
  /** Whether a WavPack file is lossy, and may have a correction file. */
  readonly isHybrid?: boolean;
}

const ASF_HEADER = Buffer.from('3026b2758e66cf11', 'hex');
const ASF_FILE_PROPERTIES = Buffer.from('a1dcab8c47a9cf118ee400c00c205365', 'hex');
const MAX_ASF_OBJECTS = 64;
const FIRST_BYTES = 256;

interface StreamInfo {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bits: number;
  readonly frames: number;
}

/** Reads a FLAC STREAMINFO block. A count of 0 frames means that it is unknown. */
export function parseStreamInfo(info: Buffer): StreamInfo {
  return {
    sampleRate: info.readUIntBE(10, 3) >> 4,
    channels: ((info[12] >> 1) & 7) + 1,
    bits: ((info.readUInt16BE(12) >> 4) & 31) + 1,
    frames: (info[13] & 15) * 2 ** 32 + info.readUInt32BE(14),
  };
}

function flac(first: Buffer): Headers {
  const { sampleRate, bits, frames } = parseStreamInfo(first.subarray(8));
  return {
    container: 'flac',
    bits,
    seconds: frames && sampleRate ? frames / sampleRate : undefined,
  };
}

async function asfFileBytes(bytes: Bytes, start: number): Promise<number | undefined> {
  for (let at = start + 30, count = 0; count < MAX_ASF_OBJECTS; count++) {
    const object = await bytes.peek(at, 92);
    if (object.length < 92) break;
    if (object.indexOf(ASF_FILE_PROPERTIES) === 0) {
      const broadcast = object[88] & 1;
      return broadcast ? undefined : object.readUIntLE(40, 6);
    }
    at += object.readUInt32LE(16);
  }
  return undefined;
}

/** Identifies the container whose first byte is at `start`. MP3 and raw AAC have none. */
export async function readHeaders(bytes: Bytes, start: number): Promise<Headers> {
  const first = Buffer.concat([await bytes.peek(start, FIRST_BYTES)], FIRST_BYTES);
  const magic = first.toString('latin1', 0, 8);
  if (magic.startsWith('fLaC')) return flac(first);
  if (magic.endsWith('ftyp')) return { container: 'mp4', ...(await readMp4(bytes, start)) };
  if (magic.startsWith('MAC ')) return { container: 'ape' };
  if (magic.startsWith('wvpk')) return { container: 'wavpack', isHybrid: (first[24] & 8) > 0 };
  if (magic.startsWith('DSD ')) {
    // The last block is filled up with zeros, which in DSD are a full-scale click.
    const seconds = (8 * Math.floor(first.readUIntLE(64, 6) / 8)) / first.readUInt32LE(56);
    return { container: 'dsf', seconds: seconds > 0 && seconds < Infinity ? seconds : undefined };
  }
  if (magic.startsWith('TTA1')) return { container: 'tta' };
  if (first.indexOf(ASF_HEADER) === 0) {
    return { container: 'asf', fileBytes: await asfFileBytes(bytes, start) };
  }
  return { container: 'other' };
}
