// WAV, RF64 and AIFF files, which are all a row of named chunks.
import { MAX_TAGS, type RawTag, type RawTags } from '../raw-tags.js';
import { readId3v2 } from './id3v2.js';
import type { FileFacts, Reading } from './reading.js';
import { legacyTag, untilZero } from './text.js';

const MAX_CHUNKS = 1024;
const MAX_TEXT_BYTES = 2 ** 20;
/** The size of a chunk that was written to a pipe, or whose true size is in RF64's `ds64`. */
const UNKNOWN_SIZE = 0xffffffff;

interface Chunk {
  id: string;
  start: number;
  size: number;
}

/** Chunks have an even length, but some programs leave out the byte of padding. */
function* chunkAfter(end: number, isOdd: boolean, isAiff: boolean): Reading<Chunk | undefined> {
  const bytes = yield [end, 9];
  const at = isOdd && bytes[0] < 0x21 ? 1 : 0;
  if (bytes.length < at + 8) return undefined;
  const size = isAiff ? bytes.readUInt32BE(at + 4) : bytes.readUInt32LE(at + 4);
  return { id: bytes.toString('latin1', at, at + 4), start: end + at + 8, size };
}

function addInfo(list: Buffer, block: RawTag[]): void {
  for (let at = 4; at + 8 <= list.length && block.length < MAX_TAGS; ) {
    const end = at + 8 + list.readUInt32LE(at + 4);
    block.push(untilZero(legacyTag(list.toString('latin1', at, at + 4), list, at + 8, end)));
    at = end + (list[end] === 0 ? 1 : 0);
  }
}

/** Reads a WAV or RF64 file. Its ID3 chunk counts for more than its INFO list. */
export function* readWave(start: number, file: FileFacts, raw: RawTags): Reading<void> {
  const info: RawTag[] = [];
  let [sampleRate, bytesPerSecond, isPcm, factFrames, longSize] = [0, 0, true, 0, 0];
  let dataBytes = 0;
  let chunk = yield* chunkAfter(start + 12, false, false);
  for (let count = 0; chunk && count < MAX_CHUNKS; count++) {
    const { id, start: at } = chunk;
    let { size } = chunk;
    if (id === 'fmt ' || id === 'fact' || id === 'ds64') {
      const body = Buffer.concat([yield [at, 16]], 16);
      if (id === 'ds64') longSize = body.readUIntLE(8, 6);
      else if (id === 'fact') factFrames = body.readUInt32LE(0) % UNKNOWN_SIZE;
      else {
        [sampleRate, bytesPerSecond] = [body.readUInt32LE(4), body.readUInt32LE(8)];
        isPcm = bytesPerSecond === sampleRate * body.readUInt16LE(12);
        const bits = isPcm ? body.readUInt16LE(14) : undefined;
        raw.format = { sampleRate, channels: body.readUInt16LE(2), bits };
      }
    } else if (id === 'data') {
      const rest = (file.size ?? Number.POSITIVE_INFINITY) - at;
      if (size === UNKNOWN_SIZE || size === 0) size = longSize || rest;
      dataBytes = Math.min(size, rest);
      if (file.size === undefined || size >= rest) break;
    } else if (id === 'LIST') {
      const list = yield [at, Math.min(size, MAX_TEXT_BYTES)];
      if (list.toString('latin1', 0, 4) === 'INFO') addInfo(list, info);
    } else if (id.toUpperCase() === 'ID3 ') yield* readId3v2(at, raw);
    chunk = yield* chunkAfter(at + size, size % 2 === 1, false);
  }
  raw.blocks.push(info);
  raw.duration = !isPcm && factFrames ? factFrames / sampleRate : dataBytes / bytesPerSecond;
}

function addAiffCommon(common: Buffer, raw: RawTags): void {
  // The sample rate is an 80-bit float.
  const sampleRate = common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16_383 - 31);
  const framesPerPacket = common.toString('latin1', 18, 22) === 'ima4' ? 64 : 1;
  raw.format = { sampleRate, channels: common.readUInt16BE(0), bits: common.readUInt16BE(6) };
  raw.duration = (common.readUInt32BE(2) * framesPerPacket) / sampleRate;
}

/** Reads an AIFF or AIFF-C file. Its ID3 chunk counts for more than its text chunks. */
export function* readAiff(start: number, file: FileFacts, raw: RawTags): Reading<void> {
  const texts: RawTag[] = [];
  let chunk = yield* chunkAfter(start + 12, false, true);
  for (let count = 0; chunk && count < MAX_CHUNKS; count++) {
    const { id, start: at, size }: Chunk = chunk;
    if (id === 'SSND' && file.size === undefined) break;
    if (id === 'COMM') addAiffCommon(Buffer.concat([yield [at, 22]], 22), raw);
    else if (id.toUpperCase() === 'ID3 ') yield* readId3v2(at, raw);
    else if (id === 'NAME' || id === 'AUTH') {
      const text = yield [at, Math.min(size, MAX_TEXT_BYTES)];
      texts.push(untilZero(legacyTag(id === 'NAME' ? 'TITLE' : 'ARTIST', text)));
    }
    chunk = yield* chunkAfter(at + size, size % 2 === 1, true);
  }
  raw.blocks.push(texts);
}
