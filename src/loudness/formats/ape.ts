import { ApeTagItem } from 'node-taglib-sharp';
import type { GainFields } from '../gain-fields.js';
import { damaged, type Edit, readPart, type TaggedFile, uint32 } from './edit.js';

const MAGIC = 'APETAGEX';
const VERSION = 2000;
const FOOTER_BYTES = 32;
const ID3V1_BYTES = 128;
const [HAS_HEADER, IS_HEADER] = [2 ** 31, 2 ** 29];

function splitItems(body: Buffer, count: number): { name: string; bytes: Buffer }[] {
  const items = [];
  for (let at = 0; items.length < count; ) {
    const nameEnd = body.indexOf(0, at + 8);
    const end = nameEnd < 0 ? Infinity : nameEnd + 1 + body.readUInt32LE(at);
    if (end > body.length) throw damaged('APE tag');
    items.push({ name: body.toString('latin1', at + 8, nameEnd), bytes: body.subarray(at, end) });
    at = end;
  }
  return items;
}

/** Edits or adds the APE tag of WavPack or Monkey's Audio: at the end, before any ID3v1 tag. */
export async function editApe(file: TaggedFile, fields: GainFields): Promise<Edit[]> {
  const hasBefore = async (end: number, length: number, magic: string): Promise<boolean> =>
    end >= length && (await file.read(end - length, magic.length)).toString('latin1') === magic;
  const hasId3v1 =
    !(await hasBefore(file.size, FOOTER_BYTES, MAGIC)) &&
    (await hasBefore(file.size, ID3V1_BYTES, 'TAG'));
  const end = file.size - (hasId3v1 ? ID3V1_BYTES : 0);
  let [start, version] = [end, VERSION];
  const items: Uint8Array[] = [];
  if (await hasBefore(end, FOOTER_BYTES, MAGIC)) {
    const footer = await file.read(end - FOOTER_BYTES, FOOTER_BYTES);
    const size = footer.readUInt32LE(12);
    const body = await readPart(file, end - size, size - FOOTER_BYTES, 'APE tag');
    for (const { name, bytes } of splitItems(body, footer.readUInt32LE(16)))
      if (!fields.replaces(name)) items.push(bytes);
    version = footer.readUInt32LE(8);
    start = end - size - ((await hasBefore(end - size, FOOTER_BYTES, MAGIC)) ? FOOTER_BYTES : 0);
  }
  for (const [name, value] of fields.added)
    items.push(ApeTagItem.fromTextValues(name, value).render().toByteArray());
  const body = Buffer.concat(items);
  const border = (flags: number): Buffer => {
    const words = [version, body.length + FOOTER_BYTES, items.length, flags, 0, 0];
    return Buffer.concat([Buffer.from(MAGIC), ...words.map((word) => uint32(word, 'LE'))]);
  };
  // A tag of version 1 has no header, and stays of that version since its text is not UTF-8.
  const parts =
    version < VERSION
      ? [body, border(0)]
      : [border(HAS_HEADER + IS_HEADER), body, border(HAS_HEADER)];
  return [{ start, end, bytes: Buffer.concat(parts) }];
}
