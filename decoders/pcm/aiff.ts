import type { EncodingName } from './encodings.js';
import { type Container, chunkInHead, chunks, type Samples, trueSize } from './layout.js';

const COMMON_BYTES = 22;
const BIG_ENDIAN: EncodingName[] = ['s8', 's16be', 's24be', 's32be'];
const LITTLE_ENDIAN: EncodingName[] = ['s8', 's16le', 's24le', 's32le'];

/** The AIFC compression types that imply a bit depth. */
const FIXED = new Map<string, [EncodingName, number]>([
  ['raw ', ['u8', 8]],
  ['in24', ['s24be', 24]],
  ['42ni', ['s24le', 24]],
  ['in32', ['s32be', 32]],
  ['23ni', ['s32le', 32]],
  ['fl32', ['f32be', 32]],
  ['fl64', ['f64be', 64]],
]);

function encodingOf(type: string, bits: number): [EncodingName | undefined, number] {
  const index = Math.ceil(bits / 8) - 1;
  if (type === 'none' || type === 'twos') return [BIG_ENDIAN[index], bits];
  if (type === 'sowt') return [LITTLE_ENDIAN[index], bits];
  return FIXED.get(type) ?? [undefined, bits];
}

function parseCommon(body: Buffer, head: Uint8Array): Samples | undefined {
  if (body.length < 18) return undefined;
  const hasType = String.fromCharCode(head[11]) === 'C' && body.length >= COMMON_BYTES;
  const type = hasType ? body.toString('latin1', 18, 22).toLowerCase() : 'none';
  const [encoding, bits] = encodingOf(type, body.readUInt16BE(6));
  // The rate is an 80-bit float.
  const rate = Number(body.readBigUInt64BE(10)) * 2 ** (body.readUInt16BE(8) - 16383 - 63);
  const format = { sampleRate: Math.round(rate), channels: body.readUInt16BE(0) };
  return encoding && { format, encoding, bits };
}

export const aiff: Container = {
  accepts(head) {
    if (!/^FORM.{4}AIF[FC]/s.test(head.toString('latin1', 0, 12))) return false;
    const body = chunkInHead(head, 'COMM', 'BE');
    return !body || parseCommon(body, head) !== undefined;
  },

  async readLayout(cursor) {
    const { source } = cursor;
    let samples: Samples | undefined;
    let frames = 0;
    let data: { dataStart: number; dataBytes: number } | undefined;
    for await (const { id, start, size } of chunks(cursor, 'BE')) {
      if (id === 'COMM') {
        const body = await cursor.header(start, Math.min(size, COMMON_BYTES));
        samples = parseCommon(body, source.head);
        if (!samples) throw new Error('its audio is not plain PCM');
        frames = body.readUInt32BE(2);
      } else if (id === 'SSND') {
        const skipped = 8 + (await cursor.header(start, 4)).readUInt32BE(0);
        const dataBytes = Math.max(0, trueSize(size, start, source.size) - skipped);
        data = { dataStart: start + skipped, dataBytes };
      }
      if (!samples || !data) continue;
      if (frames > 0 && data.dataBytes === 0) break;
      // The sound chunk may be padded beyond the last frame.
      const counted = frames * samples.format.channels * Math.ceil(samples.bits / 8);
      const trusted = frames > 0 && data.dataBytes < 2 ** 32;
      return {
        ...samples,
        ...data,
        ...(trusted && { dataBytes: Math.min(counted, data.dataBytes) }),
      };
    }
    throw new Error('it is damaged: no audio was found in it');
  },
};
