// DSD becomes PCM through a low-pass filter, which ffmpeg starts from silence in each file. That
// clicks where an album's tracks join. So the first frames are decoded again, after the last bytes
// of the track before, as they would be if the album were one file.
import { open } from 'node:fs/promises';
import type { DecoderContext } from 'chainplay/plugin';
import type { Track } from './fallback.js';
import { Run, type Write } from './run.js';

/** Each byte of a channel gives one frame, and ffmpeg's filter is 12 bytes long. */
const EDGE_BYTES = 16;
const DSF_HEADER_BYTES = 92;
const DSF_BLOCK_BYTES = 4096;
const MAX_CHUNKS = 64;

type Read = (position: number, length: number) => Promise<Buffer>;

/** Where a file's uncompressed DSD lies. */
interface DsdLayout {
  readonly start: number;
  readonly channels: number;
  readonly bitRate: number;
  /** The bytes of one channel, in all and before the next channel's turn. */
  readonly length: number;
  readonly blockBytes: number;
  readonly isLsbFirst: boolean;
}

function dsfLayout(header: Buffer): DsdLayout {
  return {
    start: DSF_HEADER_BYTES,
    channels: header.readUInt32LE(52),
    bitRate: header.readUInt32LE(56),
    length: Math.floor(header.readUIntLE(64, 6) / 8),
    blockBytes: header.readUInt32LE(72),
    isLsbFirst: header.readUInt32LE(60) === 1,
  };
}

async function dsdiffLayout(read: Read): Promise<DsdLayout | undefined> {
  let [channels, bitRate] = [0, 0];
  for (let at = 16, count = 0; count < MAX_CHUNKS; count++) {
    const chunk = await read(at, 16);
    const [id, size] = [chunk.toString('latin1', 0, 4), chunk.readUIntBE(6, 6)];
    if (id === 'FS  ') bitRate = chunk.readUInt32BE(12);
    if (id === 'CHNL') channels = chunk.readUInt16BE(12);
    if (id === 'DSD ') {
      const length = Math.floor(size / channels);
      return { start: at + 12, channels, bitRate, length, blockBytes: 1, isLsbFirst: false };
    }
    at += id === 'PROP' ? 16 : 12 + size + (size % 2);
  }
  return undefined;
}

const reversed = (byte: number): number =>
  Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);

/** Reads each channel's first or last bytes, highest bit first, if the file is in `format`. */
async function readEdge(
  path: string,
  edge: 'first' | 'last',
  format: Track['format'],
): Promise<number[][] | undefined> {
  const file = await open(path);
  const read: Read = async (position, length) =>
    (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  try {
    const header = await read(0, DSF_HEADER_BYTES);
    const magic = header.toString('latin1', 0, 4);
    const layout =
      magic === 'DSD ' ? dsfLayout(header) : magic === 'FRM8' && (await dsdiffLayout(read));
    if (!layout || layout.length < EDGE_BYTES || layout.blockBytes > DSF_BLOCK_BYTES) return;
    const { start, channels, bitRate, length, blockBytes, isLsbFirst } = layout;
    if (channels !== format.channels || bitRate !== 8 * format.sampleRate) return undefined;
    const offsetOf = (channel: number, index: number): number =>
      (Math.floor(index / blockBytes) * channels + channel) * blockBytes + (index % blockBytes);
    const from = edge === 'first' ? 0 : length - EDGE_BYTES;
    const base = offsetOf(0, from);
    const bytes = await read(start + base, offsetOf(channels, from + EDGE_BYTES) - base);
    return Array.from({ length: channels }, (_, channel) =>
      Array.from({ length: EDGE_BYTES }, (_, i) => {
        const byte = bytes[offsetOf(channel, from + i) - base];
        return isLsbFirst ? reversed(byte) : byte;
      }),
    );
  } finally {
    await file.close();
  }
}

/** Builds a DSF file of one block, in which each channel starts with the bytes given. */
function dsfOf(channels: number[][], bitRate: number): Buffer {
  const file = Buffer.alloc(DSF_HEADER_BYTES + channels.length * DSF_BLOCK_BYTES);
  for (const [id, at] of Object.entries({ 'DSD ': 0, 'fmt ': 28, data: 80 })) file.write(id, at);
  const fields = [
    [4, 28],
    [12, file.length],
    [32, 52],
    [40, 1],
    [52, channels.length],
    [56, bitRate],
    [60, 8],
    [64, 8 * DSF_BLOCK_BYTES],
    [72, DSF_BLOCK_BYTES],
    [84, file.length - 80],
  ];
  for (const [at, value] of fields) file.writeUInt32LE(value, at);
  for (const [c, bytes] of channels.entries())
    file.set(bytes, DSF_HEADER_BYTES + c * DSF_BLOCK_BYTES);
  return file;
}

/** Decodes the track's first frames as the continuation of the file that plays before it. */
async function decodeJoin(
  { source: { path }, previousPath, host }: DecoderContext,
  format: Track['format'],
): Promise<Float32Array[] | undefined> {
  const before = previousPath && (await readEdge(previousPath, 'last', format));
  const after = before && path && (await readEdge(path, 'first', format));
  if (!before || !after) return undefined;
  const file = dsfOf(
    before.map((bytes, channel) => [...bytes, ...after[channel]]),
    8 * format.sampleRate,
  );
  const feed = async (write: Write): Promise<void> => void (await write(file));
  const input = {
    url: 'pipe:0',
    protocols: 'pipe',
    inputOptions: ['-f', 'dsf'],
    live: false,
    feed,
  };
  const run = new Run();
  run.firstFrame = EDGE_BYTES;
  try {
    if (!(await run.start(await host.ffmpeg(), input))) return undefined;
    const frames = before.map(() => new Float32Array(EDGE_BYTES));
    for (let filled = 0; filled < EDGE_BYTES; ) {
      const count = await run.read(frames.map((channel) => channel.subarray(filled)));
      if (count === 0) return undefined;
      filled += count;
    }
    return frames;
  } finally {
    await run.stop();
  }
}

/** Opens a DSF or DSDIFF file with `openAlone`, and joins it to the track before. */
export async function openDsd(
  context: DecoderContext,
  openAlone: () => Promise<Track>,
): Promise<Track> {
  const track = await openAlone();
  if (context.startSeconds > 0) return track;
  // If the previous file cannot be read any more, the track plays as it does alone.
  const start = await decodeJoin(context, track.format).catch(() => undefined);
  if (!start) return track;
  let position = 0;
  return {
    ...track,
    async read(into) {
      const count = await track.read(into);
      for (let c = 0; position < EDGE_BYTES && c < start.length; c++) {
        into[c].set(start[c].subarray(position, position + count));
      }
      position += count;
      return count;
    },
  };
}
