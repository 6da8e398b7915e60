import type { GainFields } from '../gain-fields.js';
import { damaged, type Edit, readPart, type TaggedFile, uint32 } from './edit.js';

const PART = 'MP4 structure';
const NO_FLAGS = Buffer.alloc(4);
/** The type (UTF-8) and locale of a text value. */
const TEXT = Buffer.of(0, 0, 0, 1, 0, 0, 0, 0);
const ITUNES_HANDLER = Buffer.from(`${'\0'.repeat(8)}mdirappl${'\0'.repeat(9)}`);
/** The boxes that lead to those with positions in the file. */
const CONTAINERS = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'moof', 'traf', 'mfra'];

interface Box {
  type: string;
  bytes: Buffer;
  body: Buffer;
}

function box(type: string, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([uint32(8 + body.length, 'BE'), Buffer.from(type, 'latin1'), body]);
}

function headerOf(head: Buffer, room: number): { type: string; size: number; bodyAt: number } {
  const isLarge = head.readUInt32BE() === 1 && head.length >= 16;
  const size = isLarge ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE() || room;
  const bodyAt = isLarge ? 16 : 8;
  if (size < bodyAt || size > room) throw damaged(PART);
  return { type: head.toString('latin1', 4, 8), size, bodyAt };
}

/** QuickTime may end a list with four zero bytes, which come back as a box without a type. */
function boxesIn(list: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let rest = list; rest.length > 0; ) {
    const { type, size, bodyAt } =
      rest.length < 8 ? { type: '', size: rest.length, bodyAt: 0 } : headerOf(rest, rest.length);
    boxes.push({ type, bytes: rest.subarray(0, size), body: rest.subarray(bodyAt, size) });
    rest = rest.subarray(size);
  }
  return boxes;
}

/** Returns `list` with the body of its `type` box changed. A missing box is added. */
function withBox(list: Buffer, type: string, change: (body?: Buffer) => Buffer): Buffer {
  const boxes = boxesIn(list);
  const parts = boxes.map(({ bytes }) => bytes);
  const index = boxes.findIndex((each) => each.type === type);
  if (index >= 0) parts[index] = box(type, change(boxes[index].body));
  else parts.splice(boxes.filter((each) => each.type).length, 0, box(type, change()));
  return Buffer.concat(parts);
}

function editItems(list: Buffer, fields: GainFields): Buffer {
  const isReplaced = ({ type, body }: Box): boolean =>
    type === '----' &&
    boxesIn(body).some(
      (part) => part.type === 'name' && fields.replaces(`${part.body.subarray(4)}`),
    );
  const added = fields.added.map(([name, value]) =>
    box(
      '----',
      box('mean', NO_FLAGS, Buffer.from('com.apple.iTunes')),
      box('name', NO_FLAGS, Buffer.from(name.toLowerCase())),
      box('data', TEXT, Buffer.from(value)),
    ),
  );
  const kept = boxesIn(list).filter((item) => item.type && !isReplaced(item));
  return Buffer.concat([...kept.map(({ bytes }) => bytes), ...added]);
}

function editMeta(old: Buffer | undefined, fields: GainFields): Buffer {
  const meta = old ?? Buffer.concat([NO_FLAGS, box('hdlr', ITUNES_HANDLER)]);
  // QuickTime's meta box has no version and flags.
  const listAt = meta.toString('latin1', 4, 8) === 'hdlr' ? 0 : 4;
  const list = meta.subarray(listAt);
  if (boxesIn(list).some(({ type }) => type === 'keys'))
    throw new Error("its tags are QuickTime's, which have no place for ReplayGain");
  const edited = withBox(list, 'ilst', (items = Buffer.alloc(0)) => editItems(items, fields));
  return Buffer.concat([meta.subarray(0, listAt), edited]);
}

/** Where a box holds positions in the file: the first, their count, spacing and width in bytes. */
function positionsIn({ type, body }: Box): [number, number, number, number] | undefined {
  if (type === 'stco') return [8, body.readUInt32BE(4), 4, 4];
  if (type === 'co64') return [8, body.readUInt32BE(4), 8, 8];
  if (type === 'tfhd') return [8, body[3] & 1, 8, 8];
  if (type !== 'tfra') return undefined;
  const width = body[0] === 1 ? 8 : 4;
  const numberBytes = 3 + (body[11] & 3) + ((body[11] >> 2) & 3) + ((body[11] >> 4) & 3);
  return [16 + width, body.readUInt32BE(12), 2 * width + numberBytes, width];
}

/** Adds `shift`, in place, to each position in `list` that is at `from` or later. */
function shiftPositions(list: Buffer, from: number, shift: number): void {
  for (const each of boxesIn(list)) {
    const { type, body } = each;
    if (CONTAINERS.includes(type)) shiftPositions(body, from, shift);
    const [first, count, step, width] = positionsIn(each) ?? [0, 0, 0, 0];
    for (let at = first; at < first + count * step; at += step) {
      const old = width === 4 ? body.readUInt32BE(at) : Number(body.readBigUInt64BE(at));
      if (old < from) continue;
      if (width === 4) body.writeUInt32BE(old + shift, at);
      else body.writeBigUInt64BE(BigInt(old + shift), at);
    }
  }
}

/** Edits iTunes' tags in moov/udta/meta/ilst, and the positions of whatever that moves. */
export async function editMp4(file: TaggedFile, fields: GainFields): Promise<Edit[]> {
  const edits: Edit[] = [];
  let [from, shift] = [0, 0];
  for (let start = 0; start + 8 <= file.size; ) {
    const head = await file.read(start, 16);
    // Some taggers append an ID3v1 tag to any file.
    if (file.size - start === 128 && head.toString('latin1', 0, 3) === 'TAG') break;
    const { type, size } = headerOf(head, file.size - start);
    const end = start + size;
    if (CONTAINERS.includes(type)) {
      let bytes = await readPart(file, start, size, PART);
      if (type === 'moov' && from === 0) {
        bytes = withBox(bytes, 'moov', (moov = Buffer.alloc(0)) =>
          withBox(moov, 'udta', (udta = Buffer.alloc(0)) =>
            withBox(udta, 'meta', (meta) => editMeta(meta, fields)),
          ),
        );
        [from, shift] = [end, bytes.length - size];
      }
      shiftPositions(bytes, from, shift);
      edits.push({ start, end, bytes });
    }
    start = end;
  }
  if (from === 0) throw damaged(PART);
  return edits;
}
