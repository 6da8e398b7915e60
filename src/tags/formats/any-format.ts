import type { RawTags } from '../raw-tags.js';
import { readAiff, readWave } from './chunks.js';
import { readFlac } from './flac.js';
import { readId3v2 } from './id3v2.js';
import { readMatroska } from './matroska.js';
import { readMp4Chapters } from './mp4-chapters.js';
import { readMpegLength } from './mpeg-length.js';
import { readOgg } from './ogg.js';
import type { FileFacts, Reading } from './reading.js';
import { readTrailingTags } from './trailing-tags.js';

const MAGIC_BYTES = 64;
const MAX_LEADING_TAGS = 16;
/** Monkey's Audio, WavPack, Musepack, TAK and OptimFROG, whose own tag is the APE tag. */
const APE_FAMILY = /^(MAC |wvpk|MPCK|MP\+|tBaK|OFR )/;

/** Reads the formats that keep their tags before and after the audio, such as MP3. */
function* readBare(
  [start, head]: [number, Buffer],
  { size }: FileFacts,
  raw: RawTags,
  isQuick: boolean,
): Reading<void> {
  const magic = head.toString('latin1', 0, 4);
  const isApeFamily = APE_FAMILY.test(magic);
  const trailing = size === undefined ? undefined : yield* readTrailingTags(size);
  if (trailing) {
    raw.blocks.splice(isApeFamily ? 0 : raw.blocks.length, 0, trailing.ape);
    raw.blocks.push(trailing.id3v1);
  }
  if (magic === 'TTA1' && head.length >= 18) {
    const [channels, bits] = [head.readUInt16LE(6), head.readUInt16LE(8)];
    raw.format = { sampleRate: head.readUInt32LE(10), channels, bits };
    raw.duration = head.readUInt32LE(14) / head.readUInt32LE(10);
    return;
  }
  const seconds = isApeFamily
    ? null
    : yield* readMpegLength(start, trailing?.endOfAudio, isQuick, raw);
  if (seconds === null) raw.unfinished = 'other';
  else raw.duration = seconds;
}

function* readDsf(head: Buffer, file: FileFacts, raw: RawTags): Reading<void> {
  const format = Buffer.concat([yield [28, 44]], 44);
  raw.format = { sampleRate: format.readUInt32LE(28), channels: format.readUInt32LE(24), bits: 1 };
  raw.duration = format.readUIntLE(36, 6) / format.readUInt32LE(28);
  const tagAt = head.length < 28 ? 0 : head.readUIntLE(20, 6);
  if (tagAt > 0 && file.size !== undefined) yield* readId3v2(tagAt, raw);
}

/**
 * Reads a file's raw tags and its length, telling its format by its content. With `isQuick`, a
 * length is left out if finding it means reading the whole file.
 */
export function* readAnyFormat(file: FileFacts, isQuick: boolean): Reading<RawTags> {
  const raw: RawTags = { blocks: [] };
  let start = 0;
  let head = yield [0, MAGIC_BYTES];
  let magic = head.toString('latin1', 0, 12);
  for (let count = 0; magic.startsWith('ID3') && count < MAX_LEADING_TAGS; count++) {
    start = yield* readId3v2(start, raw);
    head = yield [start, MAGIC_BYTES];
    magic = head.toString('latin1', 0, 12);
  }
  if (magic.startsWith('fLaC')) {
    yield* readFlac(start, raw);
    if (!raw.blocks[0]?.length && file.size !== undefined)
      raw.blocks.push((yield* readTrailingTags(file.size)).id3v1);
  } else if (magic.startsWith('OggS')) yield* readOgg(start, file, raw);
  else if (magic.startsWith('\x1aE\xdf\xa3')) yield* readMatroska(start, file, raw);
  else if (/^(RIFF|RF64|BW64).{4}WAVE/s.test(magic)) yield* readWave(start, file, raw);
  else if (/^FORM.{4}AIF/s.test(magic)) yield* readAiff(start, file, raw);
  else if (magic.startsWith('DSD ')) yield* readDsf(head, file, raw);
  else if (magic.startsWith('ftyp', 4)) {
    raw.chapters = yield* readMp4Chapters(start, file);
    raw.unfinished = 'mp4';
  } else yield* readBare([start, head], file, raw, isQuick);
  return raw;
}
