const HEADER_BYTES = 7;
const WAV_HEADER_BYTES = 44;
/** A sync word turns up in other data too; this many frames in a row do not. */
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

function frameAt(data: Buffer, at: number): Frame | undefined {
  const layerBits = data[at + 1] & 6;
  if (data[at] !== 0xff || data[at + 1] < 0xe0 || layerBits === 6) return undefined;
  const frame = layerBits === 0 ? adtsFrame(data, at) : mpegFrame(data, at);
  return frame.bytes >= HEADER_BYTES && frame.seconds > 0 ? frame : undefined;
}

/** Whether frames follow one another from `at`; nothing when `data` ends too soon to tell. */
function startsRun(data: Buffer, at: number): boolean | undefined {
  const seconds = frameAt(data, at)?.seconds;
  for (let count = 0, next = at; count < CONFIRMING_FRAMES; count++) {
    if (next + HEADER_BYTES > data.length) return undefined;
    const frame = frameAt(data, next);
    if (!frame || frame.seconds !== seconds) return false;
    next += frame.bytes;
  }
  return true;
}

/** Tells how much audio the bytes so far hold, without decoding: of MP3, MP2, AAC and WAV. */
export class StreamClock {
  #kind?: 'frames' | 'wav' | 'other';
  #pending = Buffer.alloc(0);
  /** Where in `#pending`, or beyond it, the next frame starts. */
  #at = 0;
  #isInStep = false;
  #wavBytesPerSecond = 0;
  #seconds = 0;

  /** Nothing for other formats. */
  get seconds(): number | undefined {
    return this.#kind === 'other' ? undefined : this.#seconds;
  }

  add(bytes: Buffer): void {
    if (this.#kind === 'other') return;
    if (this.#kind === 'wav') {
      this.#seconds += bytes.length / this.#wavBytesPerSecond;
      return;
    }
    this.#pending = Buffer.concat([this.#pending, bytes]);
    if (!this.#kind && this.#pending.length >= WAV_HEADER_BYTES) this.#identify();
    if (this.#kind === 'frames') this.#countFrames();
  }

  #identify(): void {
    const start = this.#pending;
    const magic = start.toString('latin1', 0, 16);
    this.#kind = /^(OggS|fLaC|RIFF)/.test(magic) ? 'other' : 'frames';
    if (!magic.endsWith('WAVEfmt ') || start.readUInt32LE(28) === 0) return;
    this.#kind = 'wav';
    this.#wavBytesPerSecond = start.readUInt32LE(28);
    this.#seconds = (start.length - WAV_HEADER_BYTES) / this.#wavBytesPerSecond;
  }

  #countFrames(): void {
    const data = this.#pending;
    while (this.#at + HEADER_BYTES <= data.length) {
      const frame = frameAt(data, this.#at);
      const isInStep: boolean | undefined =
        !!frame && (this.#isInStep || startsRun(data, this.#at));
      if (isInStep === undefined) break;
      this.#isInStep = isInStep;
      this.#at += frame && isInStep ? frame.bytes : 1;
      this.#seconds += frame && isInStep ? frame.seconds : 0;
    }
    const used = Math.min(this.#at, data.length);
    this.#pending = data.subarray(used);
    this.#at -= used;
  }
}
