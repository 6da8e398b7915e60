import { PermanentError } from '../faults.js';
import { findFrames, frameAt } from '../frames.js';
import { demuxMp4, isEmptyMp4, isMp4 } from './fragmented-mp4.js';
import { firstPacket, type TimedTag, TsDemuxer } from './mpeg-ts.js';

const ID3_HEADER_BYTES = 10;
/** The sync words of AC-3 and of AAC in LATM. */
const OTHER_SYNC = /^(0b77|56[ef])/;

/** The audio of one segment, in a form that can be joined to that of the next. */
export interface SegmentAudio {
  /** What the decoder must read before any audio. Only MP4 has this. */
  readonly header?: Buffer;
  readonly audio: Buffer;
  /** Segments with the same encoding can go through one decoder. */
  readonly encoding: string;
  /** Whether the audio is MP3, MP2 or ADTS frames, whose duration can be counted. */
  readonly hasFrames: boolean;
  readonly tags: TimedTag[];
}

function id3Bytes(bytes: Buffer, at: number): number {
  if (at + ID3_HEADER_BYTES > bytes.length || bytes.readUIntBE(at, 3) !== 0x494433) return 0;
  const size = bytes.subarray(at + 6, at + 10).reduce((sum, byte) => 128 * sum + (byte & 127), 0);
  return size + ID3_HEADER_BYTES * (bytes[at + 5] & 0x10 ? 2 : 1);
}

/** Packed audio is bare frames, with ID3 tags before or between them. */
function demuxPacked(bytes: Buffer): { audio: Buffer; tags: TimedTag[] } {
  const tags: TimedTag[] = [];
  const parts: Buffer[] = [];
  let from = 0;
  for (let at = 0, seconds = 0; at < bytes.length; ) {
    const tagBytes = id3Bytes(bytes, at);
    if (tagBytes > 0) {
      parts.push(bytes.subarray(from, at));
      tags.push({ seconds, bytes: bytes.subarray(at, at + tagBytes) });
      at += tagBytes;
      from = at;
      continue;
    }
    const frame = frameAt(bytes, at);
    if (!frame) break;
    at += frame.bytes;
    seconds += frame.seconds;
  }
  return { audio: Buffer.concat([...parts, bytes.subarray(from)]), tags };
}

/** The bits of a frame header that give the codec, the sample rate and the channels. */
function frameEncoding(audio: Buffer, at: number): string {
  const [, second, third, fourth] = audio.subarray(at, at + 4);
  const isAdts = (second & 6) === 0;
  return isAdts
    ? `adts ${third & 0xfd} ${fourth >> 6}`
    : `mpeg ${second & 0x1e} ${third & 0x0c} ${fourth >> 6 === 3}`;
}

/** Tells each segment's container from its bytes, since names and content types are unreliable. */
export class Demuxer {
  readonly #ts = new TsDemuxer();
  #lastEncoding?: string;

  /** Throws if `bytes` hold no audio, as when a server sends an error page in place of a segment. */
  demux(bytes: Buffer): SegmentAudio {
    if (isMp4(bytes)) {
      const { header, audio, tags } = demuxMp4(bytes);
      if (header.length === 0 || (audio.length === 0 && !isEmptyMp4(bytes))) throw noAudio();
      return { header, audio, tags, encoding: header.toString('latin1'), hasFrames: false };
    }
    const isTs = id3Bytes(bytes, 0) === 0 && firstPacket(bytes) !== undefined;
    const { audio, tags } = isTs ? this.#ts.demux(bytes) : demuxPacked(bytes);
    const other = OTHER_SYNC.exec(audio.toString('hex', 0, 2))?.[0].slice(0, 2);
    // A very short segment has too few frames for `findFrames` to confirm.
    const start = other ? undefined : (findFrames(audio) ?? (frameAt(audio, 0) && 0));
    const found = start === undefined ? other : frameEncoding(audio, start);
    // In a transport stream, a segment may start in the middle of a frame.
    const encoding = found ?? (isTs && audio.length > 0 ? this.#lastEncoding : undefined);
    if (!encoding) throw noAudio();
    this.#lastEncoding = encoding;
    return { audio, tags, encoding, hasFrames: start !== undefined };
  }
}

const noAudio = (): Error => new PermanentError('a segment holds no audio that can be played');
