import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { needs } from '../support/needs.js';
import { maxDifference, noise, rms } from '../support/signals.js';
import { builds, decode, memorySource } from './decode.js';
import {
  album,
  file,
  lag,
  music,
  relativeError,
  withEditRoundedDown,
  withItunesGaps,
  withOpusGain,
} from './fixtures.js';

const RATE = 48000;
const long = album(music(5 * RATE + 1237));
const short = album(music(9001, 5));
const extended = album(music(130 * 8000 + 11), 8000);
/** Neither is whole milliseconds long. The second has only 3 frames in its last packet. */
const unrounded = [132_323, 32 * 4096 + 3].map((frames) => album(music(frames), 44100));

describe.each(builds)('with the %s ffmpeg', (_, program) => {
  const play = (input, startSeconds) => decode(ffmpeg, input, { ffmpeg: program, startSeconds });

  function expectOriginal({ samples, frames, error }, original) {
    expect({ frames, error }).toEqual({ frames: original.frames });
    expect(relativeError(samples[1], original.samples[1])).toBeLessThan(0.2);
    expect(lag(samples[1], original.samples[1])).toBe(0);
  }

  async function expectSeeks(input, whole, times) {
    for (const seconds of times) {
      const { samples, error } = await play(input, seconds);
      const rest = whole.samples[0].subarray(Math.round(seconds * RATE));
      expect(error).toBeUndefined();
      expect(maxDifference(samples[0], rest)).toBeLessThanOrEqual(whole.bits ? 0 : 1e-5);
    }
  }

  test.each([
    ['flac', 'flac'],
    ['alac.m4a', 'alac'],
    ['wv', 'wavpack'],
    ['oga', 'flac'],
  ])('%s is bit-exact, also after a seek', async (extension, codec) => {
    const whole = await play(long.path(extension));
    expect(whole).toMatchObject({ format: { sampleRate: RATE, channels: 2 }, codec, bits: 16 });
    expect(whole.duration).toBeCloseTo(long.frames / RATE, 1);
    expect(whole.samples.map((channel, i) => maxDifference(channel, long.samples[i]))).toEqual([
      0, 0,
    ]);
    await expectSeeks(long.path(extension), whole, [3.456789, 1e9]);
  });

  test.each(['mp3', 'm4a', 'ogg', 'opus'])(
    '%s keeps its length and seeks exactly',
    async (type) => {
      const whole = await play(long.path(type));
      expectOriginal(whole, long);
      expect(whole.duration).toBeCloseTo(long.frames / RATE, 6);
      expectOriginal(await play(short.path(type)), short);
      expectOriginal(await play(memorySource(short.bytes(type))), short);
      await expectSeeks(long.path(type), whole, [3.456789, 5.02, 1e9]);
    },
  );

  test.each(['wma', 'webm', 'aac'])('%s seeks exactly despite rough timestamps', async (type) => {
    await expectSeeks(long.path(type), await play(long.path(type)), [3.456789, 1e9]);
  });

  test("AAC's synthetic noise is the same after a seek", async () => {
    const path = long.path('m4a', '-aac_pns 1 -b:a 32k');
    await expectSeeks(path, await play(path), [3.456789]);
  });

  test.each([false, true])('iTunSMPB sets the length (edit list: %s)', async (keepEdit) => {
    const path = file('a.m4a', withItunesGaps(long.bytes('m4a'), long.frames, { keepEdit }));
    expectOriginal(await play(path), long);
  });

  test('a seek far into AAC is exact, with an edit list or iTunSMPB', async () => {
    const m4a = extended.bytes('m4a');
    for (const bytes of [m4a, withItunesGaps(m4a, extended.frames)]) {
      const path = file('a.m4a', bytes);
      const rest = (await play(path)).samples[0].subarray(127.25 * 8000);
      expect(maxDifference((await play(path, 127.25)).samples[0], rest)).toBeLessThan(1e-5);
    }
  });

  test.each(['m4a', 'alac.m4a'])('%s keeps the frames that a rounded edit omits', async (type) => {
    for (const original of unrounded) {
      const path = file(
        'a.m4a',
        withEditRoundedDown(original.bytes(type), original.frames / 44100),
      );
      const whole = await play(path);
      expectOriginal(whole, original);
      const rest = whole.samples[0].subarray(2.5 * 44100);
      expect(maxDifference((await play(path, 2.5)).samples[0], rest)).toBeLessThan(1e-5);
    }
  });

  test.each(['libmp3lame', 'ac3'])('%s in MP4 starts and seeks in time', async (codec) => {
    const path = file('a.mp4', withEditRoundedDown(long.bytes('mp4', `-c:a ${codec}`), 5));
    const whole = await play(path);
    const first = (samples) => samples[1].subarray(0, 4 * RATE);
    expect(relativeError(first(whole.samples), first(long.samples))).toBeLessThan(0.2);
    const { samples } = await play(path, 3.5);
    expect(relativeError(samples[1], whole.samples[1].subarray(3.5 * RATE))).toBeLessThan(0.02);
  });

  test('a seek far into fragmented AAC is exact', async () => {
    const path = extended.path('m4a', '-movflags empty_moov -frag_duration 5000000');
    const rest = (await play(path)).samples[0].subarray(127.25 * 8000);
    expect(maxDifference((await play(path, 127.25)).samples[0], rest)).toBeLessThan(1e-5);
  });

  test.for([
    ['lame', 'mp3', (from, to) => ['--quiet', '-V2', from, to]],
    ['oggenc', 'ogg', (from, to) => ['-Q', '-q6', from, '-o', to]],
    ['opusenc', 'opus', (from, to) => ['--quiet', '--bitrate', '160', from, to]],
  ])('a file by %s keeps its length', async ([encoder, extension, options], context) => {
    needs(context, encoder);
    const path = file(`a.${extension}`);
    execFileSync(encoder, options(short.source, path));
    expectOriginal(await play(path), short);
  });

  test('the gain in an Opus header is applied once', async () => {
    const plain = await play(short.path('opus'));
    const quiet = await play(file('a.opus', withOpusGain(short.bytes('opus'), -6)));
    expect(20 * Math.log10(rms(quiet.samples[0]) / rms(plain.samples[0]))).toBeCloseTo(-6, 2);
  });

  test('a chained Ogg file is its links end to end', async () => {
    const links = [short.bytes('ogg', '-q:a 9'), long.bytes('ogg'), short.bytes('opus')];
    const path = file('chain.ogg', ...links, links[0]);
    const whole = await play(path);
    const joined = (c) => [short, long, short, short].flatMap((part) => [...part.samples[c]]);
    const original = { samples: [0, 1].map((c) => Float32Array.from(joined(c))) };
    original.frames = original.samples[0].length;
    expectOriginal(whole, original);
    expect(whole.duration).toBeCloseTo(original.frames / RATE, 6);
    await expectSeeks(path, whole, [4.2]);
    await expectSeeks(memorySource(Buffer.concat([...links, links[0]])), whole, [4.2]);
  });

  test('a link in another format is converted to the first one', async () => {
    const chain = file('chain.ogg', short.bytes('ogg'), long.bytes('ogg', '-ar 24000 -ac 1'));
    const { frames, format, error } = await play(chain);
    expect({ format, error }).toEqual({ format: { sampleRate: RATE, channels: 2 } });
    expect(Math.abs(frames - short.frames - long.frames)).toBeLessThanOrEqual(2);
  });

  test('MP3 files joined end to end are not cut at the first one', async () => {
    const joined = Buffer.concat([short.bytes('mp3'), long.bytes('mp3')]);
    for (const input of [file('a.mp3', joined), memorySource(joined)]) {
      const { frames, error } = await play(input);
      expect(error).toBeUndefined();
      expect(frames).toBeGreaterThanOrEqual(short.frames + long.frames);
    }
  });

  test('six channels at 96 kHz keep their order and depth', async () => {
    const surround = album(
      [1, 2, 3, 4, 5, 6].map((seed) => noise(5000, seed)),
      96000,
    );
    const { format, bits, samples } = await play(surround.path('flac', '-sample_fmt s32'));
    expect({ format, bits }).toEqual({ format: { sampleRate: 96000, channels: 6 }, bits: 24 });
    expect(samples).toEqual(surround.samples);
  });

  test('only the first audio stream plays, beside longer video', async () => {
    const others = '-f lavfi -i color=s=16x16:d=2 -f lavfi -i sine=d=1 -map 1 -map 0 -map 2';
    const { samples, error } = await play(short.path('mkv', `${others} -c:v mpeg4 -c:a flac`));
    expect({ samples, error }).toEqual({ samples: short.samples });
  });
});
