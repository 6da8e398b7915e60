import type { ReplayGain } from '../../tags/replay-gain.js';
import { gainFields } from '../gain-fields.js';
import { damaged, type Edit, readPart, type TaggedFile } from './edit.js';
import { withComments } from './vorbis-comments.js';

/** Offsets in a page's header. */
const [FLAGS, GRANULE, SERIAL, SEQUENCE, CRC, SEGMENTS, LACING] = [5, 6, 14, 18, 22, 26, 27];
const [CONTINUED, FIRST_PAGE, LAST_PAGE] = [1, 2, 4];
/** The most bytes in a segment, and the most segments on a page. */
const FULL = 255;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

function setSequence(page: Buffer, sequence: number): Buffer {
  page.writeUInt32LE(sequence >>> 0, SEQUENCE);
  page.writeInt32LE(0, CRC);
  let crc = 0;
  for (let i = 0; i < page.length; i++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ page[i]];
  page.writeInt32LE(crc, CRC);
  return page;
}

const lacingOf = (page: Buffer): Buffer => page.subarray(LACING, LACING + page[SEGMENTS]);
const bodyOf = (page: Buffer): Buffer => page.subarray(LACING + page[SEGMENTS]);
const sum = (bytes: Iterable<number>): number => [...bytes].reduce((all, one) => all + one, 0);

async function readPage(file: TaggedFile, at: number): Promise<Buffer> {
  const head = await file.read(at, LACING + FULL);
  if (head.length < LACING || head.toString('latin1', 0, 4) !== 'OggS') throw damaged('Ogg stream');
  return readPart(file, at, LACING + head[SEGMENTS] + sum(lacingOf(head)), 'Ogg stream');
}

/** Splits header packets into pages, which take their serial and first number from `model`. */
function paginate(lacing: number[], body: Buffer, model: Buffer): Buffer[] {
  const pages: Buffer[] = [];
  for (let first = 0, at = 0; first < lacing.length; first += FULL) {
    const part = lacing.slice(first, first + FULL);
    const end = at + sum(part);
    const header = Buffer.from(model.subarray(0, LACING));
    header[FLAGS] = lacing[first - 1] === FULL ? CONTINUED : 0;
    header.writeBigInt64LE(part.some((bytes) => bytes < FULL) ? 0n : -1n, GRANULE);
    header[SEGMENTS] = part.length;
    const page = Buffer.concat([header, Buffer.from(part), body.subarray(at, end)]);
    pages.push(setSequence(page, model.readUInt32LE(SEQUENCE) + pages.length));
    at = end;
  }
  return pages;
}

async function renumber(file: TaggedFile, from: number, shift: number): Promise<Edit[]> {
  const edits: Edit[] = [];
  for (let at = from, isLast = false; !isLast && at < file.size; ) {
    const page = await readPage(file, at);
    setSequence(page, page.readUInt32LE(SEQUENCE) + shift);
    const bytes = Buffer.from(page.subarray(SEQUENCE, SEGMENTS));
    edits.push({ start: at + SEQUENCE, end: at + SEGMENTS, bytes });
    isLast = Boolean(page[FLAGS] & LAST_PAGE);
    at += page.length;
  }
  return edits;
}

function editPacket(packet: Buffer, codec: string, gains: ReplayGain): Buffer {
  if (codec === 'OpusHead') return withComments(packet, 8, gainFields(gains, true));
  if (codec.startsWith('\x01vorbis')) return withComments(packet, 7, gainFields(gains));
  if (codec === 'Speex   ') return withComments(packet, 0, gainFields(gains));
  if (!codec.startsWith('\x7fFLAC')) throw new Error('its Ogg stream is not one that takes tags');
  const block = withComments(packet, 4, gainFields(gains));
  block.writeUIntBE(block.length - 4, 1, 3);
  return block;
}

/** Edits the comments of Vorbis, Opus, Speex or FLAC in Ogg: the first stream's second packet. */
export async function editOgg(file: TaggedFile, from: number, gains: ReplayGain): Promise<Edit[]> {
  const first = await readPage(file, from);
  const start = from + first.length;
  const pages: Buffer[] = [];
  let end = start;
  // The old pages are taken up to one that ends with the end of a packet.
  do {
    const page = await readPage(file, end);
    if (page[FLAGS] & FIRST_PAGE || page.readUInt32LE(SERIAL) !== first.readUInt32LE(SERIAL))
      throw new Error('it holds several Ogg streams side by side');
    if (page.readBigInt64LE(GRANULE) > 0n) throw new Error('its tags share a page with audio');
    pages.push(page);
    end += page.length;
  } while ((lacingOf(pages[pages.length - 1]).at(-1) ?? FULL) === FULL);
  const lacing = pages.flatMap((page) => [...lacingOf(page)]);
  const body = Buffer.concat(pages.map(bodyOf));
  const segments = lacing.findIndex((bytes) => bytes < FULL) + 1;
  const length = sum(lacing.slice(0, segments));
  const codec = bodyOf(first).toString('latin1', 0, 8);
  const packet = editPacket(body.subarray(0, length), codec, gains);
  if (packet.equals(body.subarray(0, length))) return [];
  const full: number[] = Array(Math.floor(packet.length / FULL)).fill(FULL);
  const edited = paginate(
    full.concat(packet.length % FULL, lacing.slice(segments)),
    Buffer.concat([packet, body.subarray(length)]),
    pages[0],
  );
  const shift = edited.length - pages.length;
  const edit: Edit = { start, end, bytes: Buffer.concat(edited) };
  return shift === 0 ? [edit] : [edit].concat(await renumber(file, end, shift));
}
