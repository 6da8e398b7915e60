// The frames of MPEG audio (MP1, MP2, MP3) and of raw AAC (ADTS), which have no container.

/** In kbit/s, for MPEG-1 layers I, II and III, then MPEG-2 layer I, and MPEG-2 layers II and III. */
const BIT_RATES = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const SAMPLE_RATES = [44_100, 48_000, 32_000];
const AAC_SAMPLE_RATES = [
  96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
  7350,
];
export const HEADER_BYTES = 8;
const MIN_FREE_FORMAT_BYTES = 24;
const MAX_FREE_FORMAT_BYTES = 5761;

export interface Frame {
  readonly codec: 'mp1' | 'mp2' | 'mp3' | 'aac';
  readonly bytes: number;
  readonly samples: number;
  readonly sampleRate: number;
  /** It is 0 if an AAC header does not tell. */
  readonly channels: number;
  /** It is 0 in AAC and in free format, whose headers give none. */
  readonly bitRate: number;
  /** The offset in the frame at which a Xing header would be. */
  readonly infoOffset: number;
}

function adtsFrame(bytes: Buffer, at: number): Frame | undefined {
  const sampleRate = AAC_SAMPLE_RATES[(bytes[at + 2] >> 2) & 15];
  const length = (bytes.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
  if (!sampleRate || length < HEADER_BYTES) return undefined;
  const samples = 1024 * ((bytes[at + 6] & 3) + 1);
  const layout = (bytes.readUInt16BE(at + 2) >> 6) & 7;
  const channels = layout === 7 ? 8 : layout;
  return { codec: 'aac', bytes: length, samples, sampleRate, channels, bitRate: 0, infoOffset: 0 };
}

function parse(bytes: Buffer, at: number): Frame | undefined {
  if (at + HEADER_BYTES > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) {
    return undefined;
  }
  if ((bytes[at + 1] & 0xf6) === 0xf0) return adtsFrame(bytes, at);
  const version = (bytes[at + 1] >> 3) & 3;
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  if (version === 1 || layer === 4) return undefined;
  const isMpeg1 = version === 3;
  const bitRate = 1000 * BIT_RATES[isMpeg1 ? layer - 1 : layer === 1 ? 3 : 4][bytes[at + 2] >> 4];
  const sampleRate = SAMPLE_RATES[(bytes[at + 2] >> 2) & 3] / (isMpeg1 ? 1 : version === 2 ? 2 : 4);
  if (Number.isNaN(bitRate) || !sampleRate) return undefined;
  const samples = layer === 1 ? 384 : layer === 3 && !isMpeg1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const slots = Math.floor((samples * bitRate) / (8 * slot * sampleRate));
  const isMono = bytes[at + 3] >> 6 === 3;
  return {
    codec: layer === 3 ? 'mp3' : layer === 2 ? 'mp2' : 'mp1',
    bytes: bitRate && slot * (slots + ((bytes[at + 2] >> 1) & 1)),
    samples,
    sampleRate,
    channels: isMono ? 1 : 2,
    bitRate,
    infoOffset: 4 + (isMpeg1 ? (isMono ? 17 : 32) : isMono ? 9 : 17),
  };
}

/** Returns the frame whose header is at `at`, unless it is in free format. */
export function frameAt(bytes: Buffer, at: number): Frame | undefined {
  const frame = parse(bytes, at);
  return frame?.bytes ? frame : undefined;
}

export const isSameStream = (a: Frame, b: Frame | undefined): b is Frame =>
  a.codec === b?.codec && a.sampleRate === b.sampleRate;

/** Returns the frame at `at` if `count` frames of one stream start there, which rules out chance. */
export function runAt(bytes: Buffer, at: number, count: number): Frame | undefined {
  const first = frameAt(bytes, at);
  for (let next = at, found = 0; first && found < count; found++) {
    const frame = frameAt(bytes, next);
    if (!isSameStream(first, frame)) return undefined;
    next += frame.bytes;
  }
  return first;
}

/** Returns the free-format frame that starts `bytes`. Only the next headers show its length. */
export function freeFormatFrame(bytes: Buffer): Frame | undefined {
  const first = parse(bytes, 0);
  if (first?.bytes !== 0 || first.codec === 'mp1') return undefined;
  const isHeader = (at: number): boolean => {
    const frame = parse(bytes, at);
    return isSameStream(first, frame) && frame.bytes === 0;
  };
  for (let length = MIN_FREE_FORMAT_BYTES; length <= MAX_FREE_FORMAT_BYTES; length++) {
    // A frame may have one byte of padding.
    const isRepeated = isHeader(length) && [-1, 0, 1].some((pad) => isHeader(2 * length + pad));
    if (isRepeated) return { ...first, bytes: length };
  }
  return undefined;
}

/** Whether the frame at `at` takes no bits from earlier frames, as a file's first frame never does. */
export function standsAlone(bytes: Buffer, at: number, { codec, samples }: Frame): boolean {
  const sideInfo = at + (bytes[at + 1] & 1 ? 4 : 6);
  return codec !== 'mp3' || bytes.readUInt16BE(sideInfo) >> (samples === 1152 ? 7 : 8) === 0;
}
