import { statSync } from 'node:fs';
import { extname } from 'node:path';
import type { Format } from 'chainplay/plugin';

export type Depth = '16' | '24' | '32f';

export interface Encoder {
  readonly name: string;
  readonly options?: string;
}

export interface FileType {
  /** The bit depths that the type stores exactly, the default first. A lossy type has none. */
  readonly depths: readonly Depth[];
  /** The ffmpeg muxer, or one of the two that need no ffmpeg: `wav` and `raw`. */
  readonly container: string;
  /** The ffmpeg encoders that can write the type, the best one first. */
  encoders?(depth: Depth, format: Format): Encoder[];
  /** Returns the supported sample rate to use for `rate`. */
  rate?(rate: number): number;
  /** The supported channel counts, in ascending order. */
  readonly channels?: readonly number[];
}

const ANY: Depth[] = ['32f', '24', '16'];
const INTEGER: Depth[] = ['24', '16'];
const UP_TO_EIGHT = [1, 2, 3, 4, 5, 6, 7, 8];
const MONO_TO_STEREO = '-af pan=stereo|c0=c0|c1=c0';
const MPEG_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];

/** Returns the first of the ascending `allowed` that is at least `wanted`, or else the last. */
function atLeast(allowed: readonly number[], wanted: number): number {
  return allowed.find((value) => value >= wanted) ?? allowed[allowed.length - 1];
}

const raw: FileType = { depths: ANY, container: 'raw' };
const flac: FileType = {
  depths: INTEGER,
  container: 'flac',
  // Left alone, ffmpeg 9 takes the block size from its first input, and fails on under 16 frames.
  encoders: () => [{ name: 'flac', options: '-frame_size 4096' }],
  // A frame header holds the rate in 16 bits, as hertz or as tens of hertz.
  rate: (rate) => (rate < 65535 ? rate : rate > 655340 ? 384000 : 10 * Math.ceil(rate / 10)),
  channels: UP_TO_EIGHT,
};
const aiff: FileType = {
  depths: INTEGER,
  container: 'aiff',
  encoders: (bits) => [{ name: `pcm_s${bits}be` }],
};
const vorbis: FileType = {
  depths: [],
  container: 'ogg',
  encoders: (_, { channels }) => [
    { name: 'libvorbis', options: '-q:a 7' },
    // ffmpeg's own encoder takes only stereo.
    ...(channels > 2
      ? []
      : [
          { name: 'vorbis', options: `-strict -2 -q:a 10 ${channels === 1 ? MONO_TO_STEREO : ''}` },
        ]),
  ],
  rate: (rate) => Math.max(8000, Math.min(192000, rate)),
  channels: UP_TO_EIGHT,
};
const aac: FileType = {
  depths: [],
  container: 'ipod',
  encoders: (_, { channels, sampleRate }) =>
    ['aac', 'libfdk_aac', 'aac_at'].map((name) => ({
      name,
      options: `-b:a ${channels * Math.min(128000, 4 * sampleRate)}`,
    })),
  // AAC goes higher, but the rate field of an MP4 track has only 16 bits.
  rate: (rate) => atLeast(MPEG_RATES, rate),
  // Quad and 6.1 have no standard configuration, and few players read a custom one.
  channels: [1, 2, 3, 5, 6, 8],
};

export const TYPES: Readonly<Record<string, FileType>> = {
  '.wav': { depths: ANY, container: 'wav' },
  '.flac': flac,
  '.mp3': {
    depths: [],
    container: 'mp3',
    encoders: (_, { sampleRate, channels }) => [
      { name: 'libmp3lame', options: '-q:a 0' },
      // At higher bit rates, libshine makes frames that ffmpeg refuses.
      ...(sampleRate < 32000 ? [] : [{ name: 'libshine', options: `-b:a ${128000 * channels}` }]),
    ],
    rate: (rate) => atLeast(MPEG_RATES, rate),
    channels: [1, 2],
  },
  '.opus': {
    depths: [],
    container: 'opus',
    encoders: (_, { channels }) => [
      {
        name: 'libopus',
        options: `-b:a ${96000 * channels} -mapping_family ${channels > 2 ? 1 : 0}`,
      },
      ...(channels > 2 ? [] : [{ name: 'opus', options: `-strict -2 -b:a ${128000 * channels}` }]),
    ],
    rate: () => 48000,
    channels: UP_TO_EIGHT,
  },
  '.ogg': vorbis,
  '.oga': vorbis,
  '.m4a': aac,
  '.m4b': aac,
  '.aac': { ...aac, container: 'adts' },
  '.aiff': aiff,
  '.aif': aiff,
  '.wv': {
    depths: ANY,
    container: 'wv',
    encoders: (depth) => [
      { name: 'wavpack', options: depth === '24' ? '-bits_per_raw_sample 24' : '' },
    ],
    channels: UP_TO_EIGHT,
  },
  '.caf': {
    depths: ANY,
    container: 'caf',
    encoders: (depth) => [{ name: depth === '32f' ? 'pcm_f32le' : `pcm_s${depth}le` }],
  },
  '.mka': { ...flac, container: 'matroska' },
  '.raw': raw,
  '.pcm': raw,
};

function isDeviceOrPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** How a file will be written. `depth` is the sample format that the encoder is given. */
export interface FileFormat {
  readonly type: FileType;
  readonly depth: Depth;
  readonly lossless: boolean;
}

/**
 * Chooses the file type by extension. `-`, and a device or pipe without a known extension, are raw.
 * Throws for an unknown extension, or a depth that the type cannot hold.
 */
export function fileFormat(path: string, bits: Depth | 'auto' = 'auto'): FileFormat {
  const extension = extname(path).toLowerCase();
  const type = TYPES[extension] ?? (path === '-' || isDeviceOrPipe(path) ? raw : undefined);
  if (!type) {
    const known = Object.keys(TYPES).join(' ');
    throw new Error(
      `cannot tell which format to write ${path} in: end its name with one of ${known}`,
    );
  }
  const lossless = type.depths.length > 0;
  if (bits === 'auto') return { type, depth: type.depths[0] ?? '32f', lossless };
  if (type.depths.includes(bits)) return { type, depth: bits, lossless };
  const reason = lossless
    ? `holds ${type.depths.toSorted().join(' or ')} bits`
    : 'is lossy and has no bit depth';
  throw new Error(`cannot write ${path} with bits ${bits}: ${extension} ${reason}`);
}

/** Returns the format closest to `format` that `type` can hold. */
export function nearestFormat(type: FileType, { sampleRate, channels }: Format): Format {
  return {
    sampleRate: type.rate?.(sampleRate) ?? sampleRate,
    channels: type.channels ? atLeast(type.channels, channels) : channels,
  };
}
