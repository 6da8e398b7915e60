import type { Format } from 'chainplay/plugin';
import type { Depth } from './formats.js';

const MAX_UINT32 = 0xffffffff;
const SPEAKER_MASKS = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
const SUBFORMAT_TAIL = Buffer.from('00001000800000aa00389b71', 'hex');
const PCM = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;

/** The WAV speaker bits of the first eight channels, which ffmpeg uses too. */
export function speakerMask(channels: number): number {
  return SPEAKER_MASKS[Math.min(channels, SPEAKER_MASKS.length) - 1];
}

function chunk(id: string, body: Buffer, size = body.length): Buffer {
  const head = Buffer.alloc(8, id);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body]);
}

function formatChunk({ sampleRate, channels }: Format, depth: Depth): Buffer {
  const bits = Number.parseInt(depth, 10);
  const tag = depth === '32f' ? FLOAT : PCM;
  const isExtensible = channels > 2 || depth === '24';
  const body = Buffer.alloc(isExtensible ? 40 : tag === FLOAT ? 18 : 16);
  body.writeUInt16LE(isExtensible ? EXTENSIBLE : tag, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(sampleRate, 4);
  body.writeUInt32LE((sampleRate * channels * bits) / 8, 8);
  body.writeUInt16LE((channels * bits) / 8, 12);
  body.writeUInt16LE(bits, 14);
  if (isExtensible) {
    body.writeUInt16LE(22, 16);
    body.writeUInt16LE(bits, 18);
    body.writeUInt32LE(speakerMask(channels), 20);
    body.writeUInt32LE(tag, 24);
    SUBFORMAT_TAIL.copy(body, 28);
  }
  return chunk('fmt ', body);
}

/**
 * Builds the header. Omit `dataBytes` for a stream of unknown length. The header's length does not
 * depend on `dataBytes`: a JUNK chunk reserves space for RF64's sizes (EBU Tech 3306).
 */
export function wavHeader(format: Format, depth: Depth, dataBytes?: number): Buffer {
  const fmt = formatChunk(format, depth);
  const sizes = Buffer.alloc(28);
  const factBytes = depth === '32f' ? 12 : 0;
  const known = dataBytes ?? 0;
  const frames = known / ((format.channels * Number.parseInt(depth, 10)) / 8);
  const riffBytes = 4 + 8 + sizes.length + fmt.length + factBytes + 8 + known + (known % 2);
  const isRf64 = riffBytes >= MAX_UINT32;
  if (isRf64) {
    for (const [i, size] of [riffBytes, known, frames].entries()) {
      sizes.writeBigUInt64LE(BigInt(size), 8 * i);
    }
  }
  const field = (size: number): number => (isRf64 || dataBytes === undefined ? MAX_UINT32 : size);
  const fact = Buffer.alloc(4);
  fact.writeUInt32LE(field(frames));
  return Buffer.concat([
    chunk(isRf64 ? 'RF64' : 'RIFF', Buffer.from('WAVE'), field(riffBytes)),
    chunk(isRf64 ? 'ds64' : 'JUNK', sizes),
    fmt,
    ...(factBytes ? [chunk('fact', fact)] : []),
    chunk('data', Buffer.alloc(0), field(known)),
  ]);
}
