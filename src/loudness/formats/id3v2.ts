import { Id3v2UserTextInformationFrame, StringType } from 'node-taglib-sharp';
import type { GainFields } from '../gain-fields.js';
import { damaged } from './edit.js';

export const ID3_HEADER_BYTES = 10;
const [UNSYNCHRONISED, EXTENDED, HAS_FOOTER] = [0x80, 0x40, 0x10];
const PADDING_BYTES = 512;
/** Version 2.3 is the one that most devices read. */
const EMPTY_TAG = Buffer.from('ID3\x03\0\0\0\0\0\0', 'latin1');

const syncsafe = (bytes: Buffer, at: number): number =>
  bytes.subarray(at, at + 4).reduce((value, byte) => value * 128 + (byte & 127), 0);

/** The length of the ID3v2 tag that `head` starts with, or 0. */
export function id3Length(head: Buffer): number {
  if (head.length < ID3_HEADER_BYTES || head.toString('latin1', 0, 3) !== 'ID3') return 0;
  return syncsafe(head, 6) + ID3_HEADER_BYTES * (head[3] === 4 && head[5] & HAS_FOOTER ? 2 : 1);
}

/** Returns undefined unless the frames lead to the end of the tag, or to padding. */
function splitFrames(body: Buffer, version: number, isSyncsafe: boolean): Buffer[] | undefined {
  const [idBytes, headerBytes] = version === 2 ? [3, 6] : [4, 10];
  const frames: Buffer[] = [];
  let at = 0;
  while (at + headerBytes <= body.length && body[at] !== 0) {
    const size = isSyncsafe ? syncsafe(body, at + 4) : body.readUIntBE(at + idBytes, idBytes);
    const end = at + headerBytes + size;
    if (end > body.length || !/^\w{3}/.test(body.toString('latin1', at, at + 3))) return undefined;
    frames.push(body.subarray(at, end));
    at = end;
  }
  return body.subarray(at).some(Boolean) ? undefined : frames;
}

/** The description of a TXXX frame. Only ASCII matters here, so UTF-16 just loses its zeros. */
function descriptionOf(frame: Buffer, version: number): string {
  if (frame.toString('latin1', 0, 3) !== 'TXX') return '';
  const hasDataLength = version === 4 && frame[9] & 1;
  const at = (version === 2 ? 6 : 10) + (hasDataLength ? 4 : 0);
  const text = frame.toString('latin1', at + 1, at + 128);
  const isWide = frame[at] === 1 || frame[at] === 2;
  if (!isWide) return text.split('\0')[0];
  return text.split('\0\0')[0].replace(/[\0\xfe\xff]/g, '');
}

function framesOf(tag: Buffer): Buffer[] {
  const [version, flags] = [tag[3], tag[5]];
  // In version 2.2, the flag of the extended header means compression.
  if (version < 2 || version > 4 || (version === 2 && flags & EXTENDED)) throw damaged('ID3 tag');
  let body = tag.subarray(ID3_HEADER_BYTES, ID3_HEADER_BYTES + syncsafe(tag, 6));
  if (version < 4 && flags & UNSYNCHRONISED)
    body = Buffer.from(body.toString('latin1').replaceAll('\xff\0', '\xff'), 'latin1');
  if (flags & EXTENDED && body.length >= 4)
    body = body.subarray(version === 4 ? syncsafe(body, 0) : 4 + body.readUInt32BE());
  // Old iTunes wrote plain sizes in version 2.4. The new frames are short, so they read both ways.
  const frames = (version === 4 && splitFrames(body, 4, true)) || splitFrames(body, version, false);
  if (!frames) throw damaged('ID3 tag');
  return frames;
}

/** Returns an ID3v2 tag of the same version, with `fields` as TXXX frames. */
export function withId3Fields(old: Buffer | undefined, fields: GainFields): Buffer {
  const tag = old ?? EMPTY_TAG;
  if (id3Length(tag) === 0) throw damaged('ID3 tag');
  const version = tag[3];
  const kept = framesOf(tag).filter((frame) => !fields.replaces(descriptionOf(frame, version)));
  const added = fields.added.map(([name, value]) => {
    const frame = Id3v2UserTextInformationFrame.fromDescription(name, StringType.Latin1);
    frame.text = [value];
    return frame.render(version).toByteArray();
  });
  const frames = Buffer.concat([...kept, ...added]);
  const room = tag.length - ID3_HEADER_BYTES;
  const size = frames.length <= room ? room : frames.length + PADDING_BYTES;
  const edited = Buffer.concat([tag.subarray(0, 10), frames], ID3_HEADER_BYTES + size);
  // The extended header is dropped, since its checksum would be wrong.
  edited[5] &= ~(EXTENDED | HAS_FOOTER | (version < 4 ? UNSYNCHRONISED : 0));
  for (let i = 0; i < 4; i++) edited[6 + i] = (size >> (21 - 7 * i)) & 127;
  return edited;
}
