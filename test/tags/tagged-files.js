// Builds tags byte by byte, from their specifications, around a moment of real audio.
import { join } from 'node:path';
import { expect } from 'vitest';
import { readFolderTags } from '../../src/tags/folder-tags.js';
import { readTags } from '../../src/tags/read-tags.js';
import { album } from '../decoders/fixtures.js';
import { scratch } from '../support/scratch.js';
import { sine } from '../support/signals.js';

/** Three seconds of a tone. */
export const tone = album([0, 1].map(() => sine(144_000, 440, 48_000, 0.25)));

export const bytes = (...parts) =>
  Buffer.concat(
    parts.map((part) => Buffer.from(part, typeof part === 'string' ? 'latin1' : undefined)),
  );
export const be32 = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
export const le32 = (value) => be32(value).reverse();
const syncsafe = (value) => [21, 14, 7, 0].map((shift) => (value >> shift) & 127);

/** The bodies of ID3 text frames, in each of the four encodings. */
export const latin1 = (text) => bytes([0], text);
export const utf16 = (text) => bytes([1], Buffer.from(`\ufeff${text}`, 'utf16le'));
export const utf16be = (text) => bytes([2], Buffer.from(text, 'utf16le').swap16());
export const utf8 = (text) => bytes([3], Buffer.from(text));

export function frame(version, id, body, flags = 0) {
  if (version === 2) return bytes(id, be32(body.length).slice(1), body);
  return bytes(id, (version === 4 ? syncsafe : be32)(body.length), [0, flags], body);
}

export const id3Around = (version, body, flags = 0) =>
  bytes('ID3', [version, 0, flags], syncsafe(body.length), body);

/** An ID3v2 tag of `[id, body, flags]` frames. */
export const id3 = (version, ...frames) =>
  id3Around(version, bytes(...frames.map((each) => frame(version, ...each)), Buffer.alloc(20)));

export function id3v1({ title = '', artist = '', year = '', track = 0, genre = 255 }) {
  const [name, by] = [title, artist].map((text) => Buffer.concat([bytes(text)], 30));
  return bytes('TAG', name, by, Buffer.alloc(30), year.padEnd(33, '\0'), [track, genre]);
}

export function ape(fields) {
  const items = Object.entries(fields).map(([key, value]) =>
    bytes(le32(Buffer.byteLength(value)), le32(0), key, [0], Buffer.from(value)),
  );
  const sizes = bytes(le32(2000), le32(bytes(...items).length + 32), le32(items.length));
  const edge = (flags) => bytes('APETAGEX', sizes, [0, 0, 0, flags], Buffer.alloc(8));
  return bytes(edge(0xa0), ...items, edge(0x80));
}

export const bareMp3 = () => tone.bytes('mp3', '-id3v2_version 0');
export const mp3 = (version, ...frames) => bytes(id3(version, ...frames), bareMp3());

/** The headers of a three-second FLAC file, with a picture before these `NAME=value` comments. */
export function flac(...comments) {
  const block = (type, body) => bytes([type], be32(body.length).slice(1), body);
  const texts = comments.map((text) => bytes(le32(Buffer.byteLength(text)), Buffer.from(text)));
  return bytes(
    tone.bytes('flac').subarray(0, 42),
    block(6, Buffer.alloc(70_000)),
    block(0x84, bytes(le32(0), le32(texts.length), ...texts)),
  );
}

/** Returns the tags of `files` in one folder, which a scan and the player must agree on. */
export async function tagsOfFolder(files) {
  const folder = scratch(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const together = await readFolderTags(paths);
  expect(await Promise.all(paths.map((path) => readTags(path)))).toEqual(together);
  return together;
}

export const tagsOf = async (content, name = 'a') => (await tagsOfFolder({ [name]: content }))[0];
