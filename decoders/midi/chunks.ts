import type { Source } from 'chainplay/plugin';

const MAX_MEGABYTES = 32;
const MAX_BYTES = MAX_MEGABYTES * 2 ** 20;
const MAX_TRACKS = 1024;
const PIECE_BYTES = 64 * 1024;
const MAC_BINARY_BYTES = 128;
const SMPTE_RATES: Record<number, number> = { 24: 24, 25: 25, 29: 30_000 / 1001, 30: 30 };

/** Ticks count either musical time or, in an SMPTE file, real time. */
export type Division = { ticksPerBeat: number } | { ticksPerSecond: number };

export interface Chunks {
  /** 0 for one track, 1 for tracks played together, 2 for tracks played in turn. */
  type: number;
  division: Division;
  tracks: { bytes: Buffer; isCut: boolean }[];
  damage?: string;
}

const idAt = (bytes: Buffer, at: number): string => bytes.toString('latin1', at, at + 4);
const isRiff = (bytes: Buffer): boolean => idAt(bytes, 0) === 'RIFF' && idAt(bytes, 8) === 'RMID';

/** Whether a file starts as a MIDI file does: bare, or wrapped in RIFF or MacBinary. */
export function isMidi(head: Uint8Array): boolean {
  const bytes = Buffer.from(head.buffer, head.byteOffset, head.length);
  const isMac = bytes[0] === 0 && idAt(bytes, MAC_BINARY_BYTES) === 'MThd';
  return idAt(bytes, 0) === 'MThd' || isRiff(bytes) || isMac;
}

async function readAll(source: Source): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for (let size = 0; Math.max(size, source.size ?? 0) <= MAX_BYTES; ) {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    const count = await source.read(piece, size);
    if (count === 0) return Buffer.concat(pieces);
    pieces.push(count < PIECE_BYTES ? Buffer.from(piece.subarray(0, count)) : piece);
    size += count;
  }
  throw new Error(`it is larger than ${MAX_MEGABYTES} MB, the limit for a MIDI file`);
}

function unwrapped(bytes: Buffer): Buffer {
  if (!isRiff(bytes)) return bytes[0] === 0 ? bytes.subarray(MAC_BINARY_BYTES) : bytes;
  for (let at = 12; at + 8 <= bytes.length; ) {
    const size = bytes.readUInt32LE(at + 4);
    if (idAt(bytes, at) === 'data') return bytes.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  throw new Error('its RIFF wrapper holds no MIDI data');
}

function divisionOf(high: number, low: number): Division {
  if (high < 0x80) {
    if (high + low === 0) throw new Error('its header gives 0 ticks to a beat');
    return { ticksPerBeat: 256 * high + low };
  }
  const rate = SMPTE_RATES[256 - high];
  if (rate && low > 0) return { ticksPerSecond: rate * low };
  throw new Error(
    `its header gives SMPTE time of ${256 - high} frames a second, ${low} ticks each`,
  );
}

/** Reads a whole MIDI file, and finds its tracks. */
export async function readChunks(source: Source): Promise<Chunks> {
  const bytes = unwrapped(await readAll(source));
  if (idAt(bytes, 0) !== 'MThd') throw new Error('it is not a MIDI file');
  if (bytes.length < 14) throw new Error('it is truncated, inside its MIDI header');
  const [type, count] = [bytes.readUInt16BE(8), bytes.readUInt16BE(10)];
  if (type > 2) throw new Error(`its header gives the unknown MIDI type ${type}`);
  const division = divisionOf(bytes[12], bytes[13]);
  const tracks: Chunks['tracks'] = [];
  let previous = 0;
  let at = 8 + bytes.readUInt32BE(4);
  while (tracks.length < count) {
    const isChunk =
      idAt(bytes, at) === 'MTrk' ||
      (/^[ -~]{4}$/.test(idAt(bytes, at)) &&
        at + 8 <= bytes.length &&
        at + 8 + bytes.readUInt32BE(at + 4) <= bytes.length);
    // After a wrong chunk length, the next track can still be found by searching for its id.
    if (!isChunk) at = bytes.indexOf('MTrk', previous + 8);
    if (at < 0 || at + 8 > bytes.length) break;
    const end = at + 8 + bytes.readUInt32BE(at + 4);
    if (idAt(bytes, at) === 'MTrk') {
      if (tracks.length === MAX_TRACKS) throw new Error(`it has over ${MAX_TRACKS} tracks`);
      tracks.push({ bytes: bytes.subarray(at + 8, end), isCut: end > bytes.length });
    }
    [previous, at] = [at, end];
  }
  if (tracks.length === 0) throw new Error('it holds no MIDI track');
  const damage = `only ${tracks.length} of its ${count} tracks are there`;
  return { type, division, tracks, damage: tracks.length < count ? damage : undefined };
}
