import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodePicture, resized } from '../../src/ui/graphics/picture.js';
import { findCoverAndLyrics } from '../../src/ui/views/now-playing/find-cover-and-lyrics.js';
import { bundled } from '../decoders/decode.js';
import { scratch } from '../support/scratch.js';
import { apic, png, song, sylt, uslt } from './song-files.js';

const find = (files, track = {}) =>
  findCoverAndLyrics({ ...track, path: join(scratch(files), Object.keys(files)[0]) });
const lyricsOf = async (files, track) =>
  (await find(files, track)).lyrics.map(({ seconds, text }) => [seconds, text]);
const RED = png(8, () => [255, 0, 0]);

const RUSSIAN = 'Во поле берёза стояла, во поле кудрявая стояла';
const JAPANESE = 'さくら さくら やよいの そらは みわたす かぎり';
const cp1251 = (text) =>
  Buffer.from(Array.from(text, (c) => (c === 'ё' ? 0xb8 : c.charCodeAt() - (c > '~' ? 0x350 : 0))));
const shiftJis = (text) =>
  Buffer.from(
    [...text].flatMap((c) => (c > '~' ? [0x82, c.charCodeAt() - 0x2fa2] : c.charCodeAt())),
  );

test.for([
  ['UTF-8 with a mark', RUSSIAN, (text) => `\ufeff${text}`],
  ['UTF-16', JAPANESE, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['Windows-1252', 'Über den Wolken, déjà vu', (t) => Buffer.from(t, 'latin1')],
  ['Windows-1251', RUSSIAN, cp1251],
  ['Shift JIS', JAPANESE, shiftJis],
])('an .lrc in %s is read, whatever the case of its name', async ([, text, encode]) => {
  const files = { 'Song.wav': song(1), 'SONG.LRC': encode(`[00:01.50]${text}\r\n`) };
  expect(await lyricsOf(files)).toEqual([[1.5, text]]);
});

test('SYLT gives lines, or syllables that are joined into lines', async () => {
  const lines = [
    [500, 'één'],
    [2000, 'two'],
  ];
  expect(await lyricsOf({ 'a.wav': song(1, sylt(lines)) })).toEqual([
    [0.5, 'één'],
    [2, 'two'],
  ]);
  const syllables = ['Hel', 'lo', '\nworld'].map((text, i) => [1000 * (i + 1), text]);
  expect(await lyricsOf({ 'a.wav': song(1, sylt(syllables)) })).toEqual([
    [1, 'Hello'],
    [3, 'world'],
  ]);
});

test('timed lyrics in USLT come before a plain file, and a timed file before them', async () => {
  const tagged = { 'a.wav': song(1, uslt('[offset:500]\n[00:02]tag')) };
  expect(await lyricsOf({ ...tagged, 'a.lrc': 'file' })).toEqual([[1.5, 'tag']]);
  expect(await lyricsOf({ ...tagged, 'a.lrc': '[00:03]file' })).toEqual([[3, 'file']]);
});

test.for(['flac', 'ogg', 'm4a', 'mp3'])(
  'the lyrics that ffmpeg tags a .%s with are read',
  async (type) => {
    const cwd = scratch({ 'in.wav': song(1) });
    const args = [
      '-v',
      'error',
      '-i',
      'in.wav',
      '-metadata',
      'lyrics=[00:01][00:03]la',
      `a.${type}`,
    ];
    execFileSync(bundled, args, { cwd });
    expect((await findCoverAndLyrics({ path: join(cwd, `a.${type}`) })).lyrics).toEqual([
      { seconds: 1, text: 'la' },
      { seconds: 3, text: 'la' },
    ]);
  },
);

test("a cue sheet's track takes an .lrc with its title, else its part of the album's", async () => {
  const files = {
    'a.wav': song(1),
    'a.lrc': '[00:01]x\n[01:02]album',
    '02 - Two.lrc': '[00:04]own',
  };
  expect(await lyricsOf(files, { start: 60, title: 'Two' })).toEqual([[4, 'own']]);
  expect(await lyricsOf(files, { start: 60, title: 'wo' })).toEqual([[2, 'album']]);
});

test("the embedded picture comes first, then the folder's, or that above a disc's folder", async () => {
  const namesOf = async (files) => (await find(files)).pictures.map(({ name }) => name);
  expect(
    await namesOf({ 'a.wav': song(1, apic(RED)), 'Folder.PNG': RED, 'back.png': RED }),
  ).toEqual(['the picture in a.wav', 'Folder.PNG']);
  expect(await namesOf({ 'CD 2/a.wav': song(1), 'cover.jpg': RED })).toEqual(['cover.jpg']);
});

test('shrinking averages in linear light: equal parts of black and white give half the light', () => {
  const checks = { width: 2, height: 1, rgb: Uint8Array.of(0, 0, 0, 255, 255, 255) };
  expect([...resized(checks, 1, 1).rgb]).toEqual([186, 186, 186]);
});

test.for([
  ['is cut short', RED.subarray(0, 30), /damaged/],
  ['claims 900 megapixels', png(8, () => [0, 0, 0], 30_000), /64 megapixels/],
  ['is a playlist', Buffer.from('#EXTM3U\na.wav'), /not a JPEG/],
])('a picture that %s is refused', async ([, bytes, reason]) => {
  await expect(decodePicture(bytes)).rejects.toThrow(reason);
});
