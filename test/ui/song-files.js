import { deflateSync, gzipSync } from 'node:zlib';
import { sine, wav } from '../support/signals.js';

function uint32(value, order = 'BE') {
  const bytes = Buffer.alloc(4);
  bytes[`writeUInt32${order}`](value);
  return bytes;
}
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** A gzip file ends with the checksum and the length. */
const crc32 = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE();

/** A PNG whose pixel at x, y is `colorAt(x, y)`. Its header may claim another side. */
export function png(side, colorAt, claimedSide = side) {
  const chunk = (name, data) =>
    joined(uint32(data.length), name, data, uint32(crc32(joined(name, data))));
  const range = [...Array(side).keys()];
  const rows = range.map((y) => [0, ...range.flatMap((x) => colorAt(x, y))]);
  return joined(
    [0x89],
    'PNG\r\n\x1a\n',
    chunk('IHDR', joined(uint32(claimedSide), uint32(claimedSide), [8, 2, 0, 0, 0])),
    chunk('IDAT', deflateSync(joined(...rows))),
    chunk('IEND', joined()),
  );
}

const UTF8 = [3];
const synchsafe = (size) => [21, 14, 7, 0].map((shift) => (size >> shift) & 127);
const frame = (id, ...parts) => joined(id, synchsafe(joined(...parts).length), [0, 0], ...parts);

/** ID3v2.4 frames. */
export const uslt = (text) => frame('USLT', UTF8, 'eng\0', text);
export const apic = (bytes) => frame('APIC', UTF8, 'image/png\0', [3, 0], bytes);
export const sylt = (pieces) =>
  frame('SYLT', UTF8, 'eng', [2, 1, 0], ...pieces.flatMap(([ms, text]) => [text, [0], uint32(ms)]));

/** A stereo WAV of 1 kHz at half of full scale on the left and a twentieth on the right. */
export function song(seconds, ...frames) {
  const audio = wav(
    [0.5, 0.05].map((level) => sine(8000 * seconds, 1000, 8000, level)),
    8000,
  );
  if (frames.length === 0) return audio;
  const body = joined(...frames, Buffer.alloc(joined(...frames).length % 2));
  const tag = joined('ID3', [4, 0, 0], synchsafe(body.length), body);
  const file = joined(audio, 'id3 ', uint32(tag.length, 'LE'), tag);
  file.writeUInt32LE(file.length - 8, 4);
  return file;
}
