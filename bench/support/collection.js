// A collection of short FLAC and MP3 files, tagged as a ripper would: ten to an album, five albums
// to an artist. CHAINPLAY_BENCH_TRACKS sets its size.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findFfmpeg } from '../../dist/src/system/ffmpeg.js';

export const TRACKS = Number(process.env.CHAINPLAY_BENCH_TRACKS ?? 100_000);
const SYLLABLES = 'ka lo mé ri sun tor vå be ne dí gra phi el an ö stra'.split(' ');
const GENRES = ['Pop', 'Rock', 'Jazz', 'Classical', 'Folk', 'Electronic', 'Soul'];
const ID3_FRAMES = {
  TITLE: 'TIT2',
  ARTIST: 'TPE1',
  ALBUMARTIST: 'TPE2',
  ALBUM: 'TALB',
  TRACKNUMBER: 'TRCK',
  GENRE: 'TCON',
  DATE: 'TDRC',
};
/** The signature and the STREAMINFO block. */
const FLAC_HEAD_BYTES = 42;

/** A word that is different for each number. */
function word(number) {
  const digits = (Math.imul(number + 1, 0x9e3779b1) >>> 12).toString(16);
  return [...digits].map((digit) => SYLLABLES[Number.parseInt(digit, 16)]).join('');
}

function silence(path, ...flags) {
  const source = ['-f', 'lavfi', '-i', 'anullsrc=r=44100:cl=stereo', '-t', '0.3'];
  execFileSync(findFfmpeg().path, ['-v', 'error', ...source, ...flags, path]);
  const bytes = readFileSync(path);
  rmSync(path);
  return bytes;
}

function uint32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function taggedFlac(plain, tags) {
  const comments = Object.entries(tags).map(([name, value]) => Buffer.from(`${name}=${value}`));
  const sized = comments.flatMap((comment) => [uint32(comment.length), comment]);
  const block = Buffer.concat([uint32(0), uint32(comments.length), ...sized]);
  let audio = 4;
  for (let isLast = false; !isLast; audio += 4 + plain.readUIntBE(audio + 1, 3))
    isLast = plain[audio] >= 0x80;
  const header = Buffer.from([0x84, 0, block.length >> 8, block.length & 255]);
  return Buffer.concat([plain.subarray(0, FLAC_HEAD_BYTES), header, block, plain.subarray(audio)]);
}

function taggedMp3(plain, tags) {
  const sevenBits = (size) => Buffer.from([21, 14, 7, 0].map((shift) => (size >> shift) & 127));
  const frames = Object.entries(tags).flatMap(([name, value]) => {
    const text = Buffer.from(`\x03${value}`);
    return [Buffer.from(ID3_FRAMES[name]), sevenBits(text.length), Buffer.alloc(2), text];
  });
  const body = Buffer.concat(frames);
  return Buffer.concat([Buffer.from('ID3\x04\0\0'), sevenBits(body.length), body, plain]);
}

export function writeCollection(root) {
  mkdirSync(root, { recursive: true });
  const flac = silence(join(root, 'plain.flac'));
  const mp3 = silence(join(root, 'plain.mp3'), '-b:a', '32k', '-id3v2_version', '0');
  for (let i = 0; i < TRACKS; i++) {
    const [albumNumber, track] = [Math.floor(i / 10), (i % 10) + 1];
    const [artist, album] = [word(Math.floor(i / 50)), word(2e5 + albumNumber)];
    const tags = {
      TITLE: `${word(3e5 + i)} ${word(5e5 + i)}`,
      ARTIST: artist,
      ALBUMARTIST: artist,
      ALBUM: album,
      TRACKNUMBER: track,
      GENRE: GENRES[albumNumber % GENRES.length],
      DATE: 1960 + (albumNumber % 60),
    };
    const folder = join(root, artist, album);
    if (track === 1) mkdirSync(folder, { recursive: true });
    const name = join(folder, `${track} ${tags.TITLE}`);
    if (albumNumber % 2) writeFileSync(`${name}.mp3`, taggedMp3(mp3, tags));
    else writeFileSync(`${name}.flac`, taggedFlac(flac, tags));
  }
}
