import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { readTags } from '../../src/tags/read-tags.js';
import { needs } from '../support/needs.js';
import { builds, decode, memorySource } from './decode.js';
import { album, file, music, relativeError } from './fixtures.js';

const RATE = 48000;
const BARE = '-write_xing 0 -id3v2_version 0';
/** LAME, which ffmpeg encodes with, delays the audio by this many samples. */
const ENCODER_DELAY = 576;

/** An ID3v2 tag with iTunes' gapless comment. iTunes itself writes version 2.2. */
function itunesTag(version, encoding, ...[delay, padding, samples]) {
  const hex = (value, digits = 8) => value.toString(16).toUpperCase().padStart(digits, '0');
  const text = (words) => Buffer.from(encoding ? `\ufeff${words}` : words, encoding ?? 'latin1');
  const body = Buffer.concat([
    Buffer.from(encoding ? '\x01eng' : '\0eng'),
    text('iTunSMPB\0'),
    text(` 00000000 ${hex(delay)} ${hex(padding)} ${hex(samples, 16)}`),
  ]);
  const header = version === 2 ? `COM\0\0` : 'COMM\0\0\0';
  const frame = [...Buffer.from(header), body.length, ...(version === 2 ? [] : [0, 0]), ...body];
  const size = [0, 0, frame.length >> 7, frame.length & 127];
  return Buffer.from([...Buffer.from('ID3'), version, 0, 0, ...size, ...frame]);
}

const id3v1 = Buffer.concat([Buffer.from('TAGTitle')], 128);
const join = (...parts) => Float32Array.from(parts.flatMap((part) => [...part]));

async function expectLength(path, decoded, frames) {
  expect(decoded.error).toBeUndefined();
  expect(decoded.frames).toBe(frames);
  expect(decoded.duration).toBeCloseTo(frames / RATE, 6);
  expect((await readTags(path)).duration).toBeCloseTo(frames / RATE, 6);
}

describe.each(builds)('MPEG audio, with the %s ffmpeg', (_, program) => {
  const play = (input, options) => decode(ffmpeg, input, { ffmpeg: program, ...options });

  test("iTunes' comment trims an MP3 as a LAME header does, also in a stream", async () => {
    const song = album(music(30_000));
    const [expected] = (await play(song.path('mp3'))).samples;
    const bare = song.bytes('mp3', BARE);
    const padding = (await play(song.path('mp3', BARE))).frames - ENCODER_DELAY - song.frames;
    const path = file('a.mp3', itunesTag(2, undefined, ENCODER_DELAY, padding, song.frames), bare);
    const decoded = await play(path);
    await expectLength(path, decoded, song.frames);
    expect(relativeError(decoded.samples[0], expected)).toBeLessThan(1e-4);
    const tag = itunesTag(3, 'utf16le', ENCODER_DELAY, padding, song.frames);
    const streamed = await play(memorySource(Buffer.concat([tag, bare])), { startSeconds: 0.25 });
    expect(relativeError(streamed.samples[0], expected.subarray(RATE / 4))).toBeLessThan(1e-4);
  });

  test('an iTunes comment that a converter copied from an AAC file is ignored', async () => {
    const song = album(music(30_000));
    const path = file('a.mp3', itunesTag(3, undefined, 2112, 656, 30_000), song.bytes('mp3', BARE));
    await expectLength(path, await play(path), 28 * 1152);
  });

  test('joined files play without gaps, each as it does alone, and seek exactly', async () => {
    const songs = [album(music(150_000)), album(music(20_000, 3))];
    const alone = await Promise.all(songs.map((song) => play(song.path('mp3'))));
    const expected = join(...[0, 1, 0].map((index) => alone[index].samples[0]));
    const [long, short] = songs.map((song) => song.bytes('mp3'));
    const path = file('a.mp3', long, id3v1, short, long, id3v1);
    const decoded = await play(path);
    await expectLength(path, decoded, 320_000);
    expect(relativeError(decoded.samples[0], expected)).toBeLessThan(1e-4);
    for (const startSeconds of [3.12, 6.5]) {
      const { samples } = await play(path, { startSeconds });
      const rest = expected.subarray(Math.round(startSeconds * RATE));
      expect(relativeError(samples[0], rest)).toBeLessThan(1e-4);
    }
  });

  test("a joined file in another format is converted to the first one's", async () => {
    const song = album(music(24_000));
    const path = file('a.mp3', song.bytes('mp3'), song.bytes('mp3', '-ar 24000 -ac 1'));
    await expectLength(path, await play(path), 48_000);
  });

  test('a joined file that is cut short plays, and is reported', async () => {
    const bytes = album(music(48_000)).bytes('mp3');
    const { frames, error } = await play(file('a.mp3', bytes, bytes.subarray(0, bytes.length / 2)));
    expect(frames).toBeGreaterThan(60_000);
    expect(error).toMatch(/truncated/);
  });

  test('VBR with no header has its true length, and tags between its frames cost none', async () => {
    const bare = album(music(60_000).map((channel) => channel.fill(0, 0, 30_000))).bytes(
      'mp3',
      BARE,
    );
    const path = file('a.mp3', bare, id3v1, bare, id3v1, bare);
    await expectLength(path, await play(path), 3 * 54 * 1152);
  });

  test.for([
    ['mp3', BARE, 1152],
    ['aac', '', 1024],
  ])('a recording in %s may start and end in mid-frame', async ([extension, options, length]) => {
    const bytes = album(music(60_000)).bytes(extension, options);
    const path = file('recording', bytes.subarray(2001, -50));
    const { frames, duration, error } = await play(path);
    expect(error).toBeUndefined();
    expect(frames).toBeGreaterThan(45_000);
    expect(Math.abs(duration * RATE - frames)).toBeLessThanOrEqual(length + 1);
    expect((await readTags(path)).duration).toBe(duration);
  });

  test('wrong checksums are not damage', async (context) => {
    needs(context, 'lame');
    const bytes = execFileSync('lame', [
      '--quiet',
      '-p',
      '-b128',
      album(music(24_000)).source,
      '-',
    ]);
    // At 128 kbit/s and 48 kHz, every frame has 384 bytes.
    for (let at = 0; at < bytes.length; at += 384) bytes[at + 4] ^= 0xff;
    for (const input of [file('a.mp3', bytes), memorySource(bytes, { seekable: true })]) {
      const { frames, error } = await play(input);
      expect(error).toBeUndefined();
      expect(frames).toBeGreaterThanOrEqual(24_000);
    }
  });
});

test('a free-format MP3 is refused for that reason, and listed with its length', async (context) => {
  needs(context, 'lame');
  const path = file('free.mp3');
  execFileSync('lame', ['--quiet', '--freeformat', '-b400', album(music(24_000)).source, path]);
  await expect(decode(ffmpeg, path)).rejects.toThrow(/free-format MP3 at 400 kbit/);
  await expect(decode(ffmpeg, memorySource(readFileSync(path)))).rejects.toThrow(/free-format/);
  expect((await readTags(path)).duration).toBeCloseTo(0.5, 6);
});
