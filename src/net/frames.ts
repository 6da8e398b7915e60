export const HEADER_BYTES = 7;
/** Enough bytes to find consecutive frames of the largest usual size, wherever a stream is cut. */
export const RUN_BYTES = 6 * 1024;
/** A sync word can occur by chance, so this many consecutive frames must be found. */
const CONFIRMING_FRAMES = 3;

const MPEG1_LAYER2_KBPS = [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const MPEG1_LAYER3_KBPS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBPS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const AAC_RATES = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];

interface Frame {
  readonly bytes: number;
  readonly seconds: number;
}

function mpegFrame(data: Buffer, at: number): Frame {
  const version = (data[at + 1] >> 3) & 3;
  const isLayer3 = (data[at + 1] & 6) === 2;
  const mpeg1Kbps = isLayer3 ? MPEG1_LAYER3_KBPS : MPEG1_LAYER2_KBPS;
  const kbps = (version === 3 ? mpeg1Kbps : MPEG2_KBPS)[data[at + 2] >> 4];
  const sampleRate = [44100, 48000, 32000][(data[at + 2] >> 2) & 3] / [4, 0, 2, 1][version];
  const frames = isLayer3 && version !== 3 ? 576 : 1152;
  const padding = (data[at + 2] >> 1) & 1;
  const bytes = Math.floor((125 * kbps * frames) / sampleRate) + padding;
  return { bytes, seconds: frames / sampleRate };
}

function adtsFrame(data: Buffer, at: number): Frame {
  const bytes = (data.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
  const frames = 1024 * ((data[at + 6] & 3) + 1);
  return { bytes, seconds: frames / AAC_RATES[(data[at + 2] >> 2) & 15] };
}

/** Parses the MP3, MP2 or AAC frame header at `at`. Returns undefined if there is none. */
export function frameAt(data: Buffer, at: number): Frame | undefined {
  if (at + HEADER_BYTES > data.length) return undefined;
  const layerBits = data[at + 1] & 6;
  if (data[at] !== 0xff || data[at + 1] < 0xe0 || layerBits === 6) return undefined;
  if (layerBits === 0 && data[at + 1] < 0xf0) return undefined;
  const frame = layerBits === 0 ? adtsFrame(data, at) : mpegFrame(data, at);
  return frame.bytes >= HEADER_BYTES && frame.seconds > 0 ? frame : undefined;
}

function startsRun(data: Buffer, at: number): boolean {
  const seconds = frameAt(data, at)?.seconds;
  for (let count = 0, next = at; count < CONFIRMING_FRAMES; count++) {
    const frame = frameAt(data, next);
    if (!frame || frame.seconds !== seconds) return false;
    next += frame.bytes;
  }
  return true;
}

/** Returns the first offset, from `from` on, at which consecutive frames start. */
export function findFrames(data: Buffer, from = 0): number | undefined {
  for (let at = data.indexOf(0xff, from); at >= 0; at = data.indexOf(0xff, at + 1)) {
    if (startsRun(data, at)) return at;
  }
  return undefined;
}
