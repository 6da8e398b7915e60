import type { Cursor } from '../source/cursor.js';
import type { EncodingName } from './encodings.js';
import { type Container, chunkInHead, chunks, type Samples, trueSize } from './layout.js';

const EXTENSIBLE = 0xfffe;
const FORMAT_BYTES = 40;

/** The encodings by format tag, then by bytes per sample. */
const ENCODINGS: Record<number, Record<number, EncodingName>> = {
  1: { 1: 'u8', 2: 's16le', 3: 's24le', 4: 's32le' },
  3: { 4: 'f32le', 8: 'f64le' },
};

function parseFormat(body: Buffer): Samples | undefined {
  if (body.length < 16) return undefined;
  const extensible = body.readUInt16LE(0) === EXTENSIBLE && body.length >= FORMAT_BYTES;
  const channels = body.readUInt16LE(2);
  const bits = body.readUInt16LE(14);
  const least = Math.ceil(bits / 8);
  // A sample may sit in a wider slot than its depth needs.
  const slot = body.readUInt16LE(12) / channels;
  const bytes = Number.isInteger(slot) && slot > least && slot <= 4 ? slot : least;
  const encoding = ENCODINGS[body.readUInt16LE(extensible ? 24 : 0)]?.[bytes];
  if (!encoding) return undefined;
  return {
    format: { sampleRate: body.readUInt32LE(4), channels },
    encoding,
    bits: (extensible && body.readUInt16LE(18)) || bits,
    channelMask: extensible ? body.readUInt32LE(20) : undefined,
  };
}

/** A finished file with no audio may have tags after its empty data chunk. */
async function isEmpty(cursor: Cursor, dataStart: number): Promise<boolean> {
  const { size, head, seekable } = cursor.source;
  if (!seekable || size !== Buffer.from(head).readUInt32LE(4) + 8) return false;
  if (size < dataStart + 8) return false;
  return /^(LIST|id3 |cue )/i.test((await cursor.header(dataStart, 4)).toString('latin1'));
}

export const wav: Container = {
  accepts(head) {
    if (!/^(RIFF|RF64|BW64).{4}WAVE/s.test(head.toString('latin1', 0, 12))) return false;
    const body = chunkInHead(head, 'fmt ', 'LE');
    return !body || parseFormat(body) !== undefined;
  },

  async readLayout(cursor) {
    let samples: Samples | undefined;
    let data: { dataStart: number; dataBytes: number } | undefined;
    let longSize = 0;
    for await (const { id, start, size } of chunks(cursor, 'LE')) {
      if (id === 'ds64') {
        const declared = Number((await cursor.header(start, 16)).readBigInt64LE(8));
        longSize = Math.max(declared, 0);
      } else if (id === 'fmt ') {
        samples = parseFormat(await cursor.header(start, Math.min(size, FORMAT_BYTES)));
        if (!samples) throw new Error('its audio is not plain PCM');
      } else if (id === 'data') {
        const empty = size === 0 && (await isEmpty(cursor, start));
        const dataBytes = empty ? 0 : longSize || trueSize(size, start, cursor.source.size);
        data = { dataStart: start, dataBytes };
      }
      if (samples && data) return { ...samples, ...data };
    }
    throw new Error('it is damaged: no audio was found in it');
  },
};
