import type { Source } from '../../plugin/index.js';
import type { Details } from './item.js';

const [STREAMINFO, VORBIS_COMMENT, CUESHEET] = [0, 4, 5];
const MAX_BLOCKS = 256;
const MAX_COMMENTS = 4096;
const FIRST_TRACK_OFFSET = 396;
const [TRACK_BYTES, INDEX_BYTES] = [36, 12];

/** The two ways in which a FLAC file carries a cue sheet. Only the tag has titles. */
export interface EmbeddedCue {
  tag?: Uint8Array;
  slices?: Details[];
}

async function bytesAt(source: Source, position: number, length: number): Promise<Buffer> {
  if (position + length <= source.head.length) {
    return Buffer.from(source.head.subarray(position, position + length));
  }
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, await source.read(bytes, position));
}

function cueTag(block: Buffer): Uint8Array | undefined {
  let at = block.readUInt32LE(0) + 8;
  for (let i = 0; i < MAX_COMMENTS && at + 4 < block.length; i++) {
    const comment = block.subarray(at + 4, at + 4 + block.readUInt32LE(at));
    if (/^CUESHEET=./is.test(comment.toString('latin1', 0, 10))) return comment.subarray(9);
    at += 4 + comment.length;
  }
  return undefined;
}

function blockSlices(block: Buffer, sampleRate: number): Details[] | undefined {
  const tracks: (Details & { start: number; isData: boolean })[] = [];
  let at = FIRST_TRACK_OFFSET;
  // The last track is the lead-out.
  for (let left = block.readUInt8(at - 1); left > 1; left--) {
    const [offset, isData] = [block.readBigUInt64BE(at), block[at + 21] >= 0x80];
    const [track, hasEmphasis] = [block[at + 8], Boolean(block[at + 21] & 0x40) || undefined];
    const indexes = block.readUInt8(at + TRACK_BYTES - 1);
    let frame = offset;
    at += TRACK_BYTES;
    for (let i = 0; i < indexes; i++, at += INDEX_BYTES) {
      if (block[at + 8] === 1) frame = offset + block.readBigUInt64BE(at);
    }
    const start = tracks.length === 0 ? 0 : Number(frame) / sampleRate;
    tracks.push({ start, isData, track, hasEmphasis });
  }
  if (!tracks.every(({ start }, i) => i === 0 || start > tracks[i - 1].start)) return undefined;
  return tracks.flatMap(({ isData, ...details }, i) =>
    isData ? [] : [{ ...details, end: tracks[i + 1]?.start }],
  );
}

/** Reads a FLAC file's cue sheet. Damaged metadata blocks are left for the decoder to report. */
export async function readEmbeddedCue(source: Source): Promise<EmbeddedCue> {
  const found: EmbeddedCue = {};
  const id3 = await bytesAt(source, 0, 10);
  const hasId3 = id3.toString('latin1', 0, 3) === 'ID3';
  let at = hasId3 ? 10 + id3.subarray(6).reduce((size, byte) => size * 128 + byte, 0) : 0;
  if ((await bytesAt(source, at, 4)).toString('latin1') !== 'fLaC') return found;
  at += 4;
  let sampleRate = 0;
  try {
    for (let i = 0, isLast = false; !isLast && i < MAX_BLOCKS; i++) {
      const header = await bytesAt(source, at, 4);
      const [type, length] = [header[0] & 0x7f, header.readUIntBE(1, 3)];
      const body = (): Promise<Buffer> => bytesAt(source, at + 4, length);
      if (type === STREAMINFO) sampleRate = (await body()).readUIntBE(10, 3) >> 4;
      if (type === VORBIS_COMMENT) found.tag = cueTag(await body());
      if (type === CUESHEET && sampleRate) found.slices = blockSlices(await body(), sampleRate);
      isLast = header[0] >= 0x80;
      at += 4 + length;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return found;
}
