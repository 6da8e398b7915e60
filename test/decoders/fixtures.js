import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/scratch.js';
import { noise, wav } from '../support/signals.js';
import { encode } from './decode.js';

/** Stereo that never repeats, exact at 16 bits: a sweep with bursts of noise. */
export function music(frames, seed = 1) {
  return [0, 1].map((channel) =>
    noise(frames, seed + channel, 0.05).map((hiss, i) => {
      const sweep = Math.sin(i * (0.02 + 0.01 * channel + 1e-7 * i));
      return Math.round(12000 * sweep) / 32768 + (i % 9000 < 1500 ? hiss : 0);
    }),
  );
}

/** The encoder options of each format. Noise substitution is random, so it is left off. */
const OPTIONS = {
  flac: '',
  mp3: '-q:a 2',
  m4a: '-c:a aac -aac_pns 0 -aac_coder fast',
  aac: '-c:a aac -aac_pns 0 -aac_coder fast',
  'alac.m4a': '-c:a alac',
  ogg: '-c:a libvorbis',
  opus: '-c:a libopus -b:a 160k',
  oga: '-c:a flac',
  wv: '-c:a wavpack',
  wma: '-c:a wmav2',
  webm: '-c:a libvorbis',
};

/** One piece of audio, encoded on demand. */
export function album(samples, sampleRate = 48000) {
  const folder = scratch({ 'source.wav': wav(samples, sampleRate) });
  const source = join(folder, 'source.wav');
  const made = new Map();
  function path(extension, extra = '') {
    const key = `${extra} ${extension}`;
    if (!made.has(key)) {
      const output = join(folder, `${made.size}.${extension}`);
      made.set(key, encode(source, `${OPTIONS[extension] ?? ''} ${extra}`, output));
    }
    return made.get(key);
  }
  const bytes = (extension, extra) => readFileSync(path(extension, extra));
  return { samples, frames: samples[0].length, source, path, bytes };
}

/** Writes `parts` end to end into a new file, and returns its path. */
export function file(name, ...parts) {
  const path = join(scratch(), name);
  writeFileSync(path, Buffer.concat(parts.map((part) => Buffer.from(part))));
  return path;
}

/** The error's size relative to the signal's. One frame out of line gives far more than 0.1. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) return Infinity;
  const energy = (term) => expected.reduce((sum, value, i) => sum + term(value, i) ** 2, 0);
  return Math.sqrt(energy((value, i) => value - actual[i]) / energy((value) => value));
}

/** The shift, of up to 2 frames either way, at which `actual` fits `expected` best. */
export function lag(actual, expected) {
  const shifts = [-2, -1, 0, 1, 2];
  const part = (samples, shift) => samples.subarray(2 + shift, expected.length - 2 + shift);
  const errors = shifts.map((shift) => relativeError(part(actual, shift), part(expected, 0)));
  return shifts[errors.indexOf(Math.min(...errors))];
}

export function id3v1() {
  return Buffer.from('TAGTitle'.padEnd(128, '\0'), 'latin1');
}

export function id3v2(bodyBytes) {
  const size = [21, 14, 7, 0].map((shift) => (bodyBytes >> shift) & 127);
  return Buffer.concat([Buffer.from('ID3\x03\0\0'), Buffer.from(size), Buffer.alloc(bodyBytes)]);
}

/** An APEv2 tag with one binary item, such as a cover. */
export function apeTag(valueBytes) {
  const value = Buffer.from(noise(valueBytes).map((sample) => sample * 32768));
  const item = Buffer.concat([Buffer.alloc(8), Buffer.from('Cover\0'), value]);
  item.writeUInt32LE(valueBytes);
  item.writeUInt32LE(2, 4);
  const edge = (flags) => {
    const bytes = Buffer.alloc(32);
    bytes.write('APETAGEX');
    for (const [i, field] of [2000, item.length + 32, 1, flags].entries()) {
      bytes.writeUInt32LE(field, 8 + 4 * i);
    }
    return bytes;
  };
  return Buffer.concat([edge(0xa0000000), item, edge(0x80000000)]);
}

function box(type, ...parts) {
  const bytes = Buffer.concat([
    Buffer.from(`....${type}`),
    ...parts.map((part) => Buffer.from(part)),
  ]);
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}

/** Rewrites ffmpeg's M4A as iTunes would have it: whole packets, and the gaps in a tag. */
export function withItunesGaps(m4a, frames, { keepEdit = false } = {}) {
  const bytes = Buffer.from(m4a.subarray(0, m4a.lastIndexOf('udta') - 4));
  const table = bytes.lastIndexOf('stts');
  bytes.writeUInt32BE(1024, table + 8 + 8 * bytes.readUInt32BE(table + 8));
  if (!keepEdit) bytes.write('free', bytes.lastIndexOf('edts'));
  const hex = (value, width = 8) => value.toString(16).toUpperCase().padStart(width, '0');
  const text = ` ${hex(0)} ${hex(1024)} ${hex(-frames & 1023)} ${hex(frames, 16)}`;
  const item = box(
    '----',
    box('mean', '\0\0\0\0com.apple.iTunes'),
    box('name', '\0\0\0\0iTunSMPB'),
    box('data', '\0\0\0\x01\0\0\0\0', text),
  );
  const handler = box('hdlr', Buffer.alloc(8), 'mdirappl', Buffer.alloc(9));
  const tags = box('udta', box('meta', Buffer.alloc(4), handler, box('ilst', item)));
  const movie = bytes.lastIndexOf('moov') - 4;
  bytes.writeUInt32BE(bytes.length + tags.length - movie, movie);
  return Buffer.concat([bytes, tags]);
}

/** Sets the length in an M4A file's edit list to the whole milliseconds of `seconds`. */
export function withEditRoundedDown(m4a, seconds) {
  const bytes = Buffer.from(m4a);
  bytes.writeUInt32BE(Math.floor(seconds * 1000), bytes.lastIndexOf('elst') + 12);
  return bytes;
}

/** Sets the gain in an Opus file's header. */
export function withOpusGain(opus, gainDb) {
  const bytes = Buffer.from(opus);
  bytes.writeInt16LE(gainDb * 256, 28 + 16);
  bytes.writeInt32LE(0, 22);
  let crc = 0;
  for (const byte of bytes.subarray(0, 28 + bytes[27])) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  bytes.writeInt32LE(crc, 22);
  return bytes;
}
