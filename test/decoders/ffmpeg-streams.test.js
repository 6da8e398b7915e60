import { afterEach, describe, expect, test, vi } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { maxDifference, noise } from '../support/signals.js';
import { builds, decode, memorySource, open, readAll } from './decode.js';
import { album, music } from './fixtures.js';

const RATE = 48000;
const song = album(music(4 * RATE));
const large = album([noise(60 * RATE, 1), noise(60 * RATE, 2)]);
const never = () => new Promise(() => {});

afterEach(() => vi.unstubAllEnvs());

describe.each(builds)('with the %s ffmpeg', (_, program) => {
  const play = (source, options) => decode(ffmpeg, source, { ffmpeg: program, ...options });

  test.each(['mp3', 'aac', 'ogg', 'opus'])('%s radio sounds before it ends', async (type) => {
    const bytes = song.bytes(type);
    const source = memorySource(bytes.subarray(0, bytes.length * 0.6), { atEnd: never });
    const instance = await open(ffmpeg, source, { ffmpeg: program });
    expect((await readAll(instance, RATE)).frames).toBe(RATE);
    const stalled = readAll(instance);
    await instance.uninit();
    expect((await stalled).error).toBeUndefined();
  });

  test.each(['mp3', 'aac'])('%s radio joined in mid-frame is no fault', async (type) => {
    const { frames, error } = await play(memorySource(song.bytes(type).subarray(5003, -101)));
    expect(error).toBeUndefined();
    expect(frames).toBeGreaterThan(3 * RATE);
  });

  test.each(['mp3', 'ogg'])("the source's error follows the %s audio before it", async (type) => {
    const atEnd = () => Promise.reject(new Error('the connection was lost'));
    const { frames, error } = await play(
      memorySource(song.bytes(type).subarray(0, -99), { atEnd }),
    );
    expect(error).toBe('the connection was lost');
    expect(frames).toBeGreaterThan(2.9 * RATE);
  });

  test.each(['flac', 'alac.m4a', 'oga'])(
    'a seek in remote %s fetches a small part',
    async (type) => {
      vi.stubEnv('http_proxy', 'http://127.0.0.1:1');
      vi.stubEnv('no_proxy', '');
      const source = memorySource(large.bytes(type), { seekable: true });
      const { samples, error } = await play(source, { startSeconds: 58.25 });
      expect(error).toBeUndefined();
      expect(maxDifference(samples[0], large.samples[0].subarray(58.25 * RATE))).toBe(0);
      expect(source.bytesRead).toBeLessThan(source.size / 2);
    },
  );

  test('a seek in a large remote MP3 fetches a small part and lands close', async () => {
    const source = memorySource(large.bytes('mp3', '-q:a 0 -compression_level 9'), {
      seekable: true,
    });
    const { frames, error } = await play(source, { startSeconds: 57 });
    expect(error).toBeUndefined();
    expect(frames / RATE).toBeCloseTo(3, 0);
    expect(source.bytesRead).toBeLessThan(source.size / 2);
  });

  test('a remote file passes on its read error after the audio before it', async () => {
    const source = memorySource(large.bytes('flac'), { seekable: true });
    const { read } = source;
    source.read = (into, position) =>
      position > 1e6 && position < 2e6
        ? Promise.reject(new Error('timed out'))
        : read(into, position);
    const { frames, error } = await play(source);
    expect(error).toBe('timed out');
    expect(frames).toBeGreaterThan(4 * RATE);
  });
});

test('a source is read no faster than the audio is', async () => {
  const source = memorySource(large.bytes('flac'));
  const instance = await open(ffmpeg, source);
  await readAll(instance, RATE);
  let before;
  while (before !== source.bytesRead) {
    before = source.bytesRead;
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  await instance.uninit();
  expect(source.bytesRead).toBeLessThan(2 ** 21);
});

test('it plays where no temporary folder can be made', async () => {
  const path = song.path('flac');
  vi.stubEnv('TMPDIR', `${path}/missing`);
  expect(maxDifference((await decode(ffmpeg, path)).samples[0], song.samples[0])).toBe(0);
});
