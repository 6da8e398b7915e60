import type { RawTags } from '../raw-tags.js';
import { flacFormat } from './flac.js';
import type { FileFacts, Reading } from './reading.js';
import { parseVorbisComments } from './vorbis-comments.js';

const HEADER_BYTES = 27;
const FIRST_PAGE = 2;
const MAX_HEADER_PAGES = 4096;
const MAX_COMMENT_BYTES = 16 * 2 ** 20;
/** The last page is usually within the first of these, and always within the second. */
const TAIL_BYTES = [16 * 1024, 128 * 1024];
/** Encoders put about a second on a page. A first page that ends later starts after zero. */
const MAX_PAGE_SECONDS = 1.1;

interface Stream {
  serial: number;
  sampleRate: number;
  preSkip: number;
  /** The offset of the comments in the stream's second packet. */
  commentsAt: number;
}

function identify(packet: Buffer, raw: RawTags): Omit<Stream, 'serial'> | undefined {
  const bytes = Buffer.concat([packet], 48);
  const magic = bytes.toString('latin1', 0, 8);
  if (magic === 'OpusHead') {
    raw.opusGainDb = bytes.readInt16LE(16) / 256;
    raw.format = { sampleRate: 48_000, channels: bytes[9] };
    return { sampleRate: 48_000, preSkip: bytes.readUInt16LE(10), commentsAt: 8 };
  }
  if (magic.startsWith('\x01vorbis')) {
    raw.format = { sampleRate: bytes.readUInt32LE(12), channels: bytes[11] };
    return { sampleRate: raw.format.sampleRate, preSkip: 0, commentsAt: 7 };
  }
  if (magic.startsWith('\x7fFLAC')) {
    raw.format = flacFormat(bytes.subarray(17));
    return { sampleRate: raw.format.sampleRate, preSkip: 0, commentsAt: 4 };
  }
  if (magic === 'Speex   ')
    return { sampleRate: bytes.readUInt32LE(36), preSkip: 0, commentsAt: 0 };
  return undefined;
}

/** Returns the granule position of the last page, unless that page is another stream's. */
function* lastGranule(size: number, serial: number): Reading<number | undefined> {
  for (const length of TAIL_BYTES) {
    const tail = yield [Math.max(0, size - length), length];
    for (let at = tail.length - HEADER_BYTES; at >= 0; at--) {
      at = tail.lastIndexOf('OggS\0', at, 'latin1');
      if (at < 0) break;
      if (tail.readUInt32LE(at + 14) !== serial) return undefined;
      const granule = Number(tail.readBigInt64LE(at + 6));
      if (granule >= 0) return granule;
    }
  }
  return undefined;
}

/** Reads the first audio stream of an Ogg file: Vorbis, Opus, FLAC or Speex. */
export function* readOgg(start: number, file: FileFacts, raw: RawTags): Reading<void> {
  let stream: Stream | undefined;
  const parts: Buffer[] = [];
  let [commentBytes, hasComments, firstGranule] = [0, false, 0];
  for (let at = start, count = 0; count < MAX_HEADER_PAGES && firstGranule <= 0; count++) {
    const header = yield [at, HEADER_BYTES + 255];
    if (header.length < HEADER_BYTES || header.toString('latin1', 0, 4) !== 'OggS') break;
    const lacing = header.subarray(HEADER_BYTES, HEADER_BYTES + header[26]);
    const [serial, body] = [header.readUInt32LE(14), at + HEADER_BYTES + lacing.length];
    at = lacing.reduce((sum, bytes) => sum + bytes, body);
    if (!stream && header[5] & FIRST_PAGE) {
      const codec = identify(yield [body, at - body], raw);
      stream = codec && { ...codec, serial };
    } else if (serial === stream?.serial) {
      if (hasComments) firstGranule = Number(header.readBigInt64LE(6));
      else {
        hasComments = lacing.some((bytes) => bytes < 255);
        commentBytes += at - body;
        if (commentBytes <= MAX_COMMENT_BYTES) parts.push(yield [body, at - body]);
      }
    }
  }
  if (!stream) return;
  raw.blocks.unshift(parseVorbisComments(Buffer.concat(parts), stream.commentsAt));
  if (file.size === undefined) return;
  const last = yield* lastGranule(file.size, stream.serial);
  if (last !== undefined) raw.duration = (last - stream.preSkip) / stream.sampleRate;
  if (last === undefined || firstGranule > MAX_PAGE_SECONDS * stream.sampleRate)
    raw.unfinished = 'ogg';
}
