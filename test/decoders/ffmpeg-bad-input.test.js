import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { needs, skipUnless } from '../support/needs.js';
import { maxDifference, noise } from '../support/signals.js';
import { builds, decode, memorySource } from './decode.js';
import { album, apeTag, file, id3v1, id3v2, music } from './fixtures.js';

const song = album(music(4 * 48000 + 77));
const TEXT = 'These are the liner notes, and no music at all.\n'.repeat(200);

function withoutCount(flac) {
  return Buffer.from(flac).fill(0, 22, 26);
}

describe.each(builds)('with the %s ffmpeg', (_, program) => {
  const play = (input, startSeconds) => decode(ffmpeg, input, { ffmpeg: program, startSeconds });

  test.each([
    ['-i concat:a|b 100%d ü音.jpg', 'flac'],
    ['flac.mp3', 'flac'],
    ['mp3.txt', 'mp3'],
  ])('a file named %s plays by its content', async (name, codec) => {
    const played = await play(file(name, song.bytes(codec)));
    expect(played).toMatchObject({ codec, frames: song.frames, error: undefined });
  });

  test.each(['notes.mp3', 'notes.txt', 'notes.flac'])('text in %s is not audio', async (name) => {
    await expect(play(file(name, TEXT))).rejects.toThrow(/not audio/);
  });

  test('random bytes and a picture are not audio', async () => {
    await expect(
      play(
        file(
          'a.mp3',
          noise(9000).map((x) => x * 32768),
        ),
      ),
    ).rejects.toThrow(/not audio/);
    const picture = song.path('png', '-f lavfi -i color=s=16x16 -frames:v 1');
    await expect(play(picture)).rejects.toThrow(/not audio/);
  });

  test('a file cannot make ffmpeg open another', async () => {
    const other = song.path('mp3');
    const concat = other.replace(/[^/]*$/, 'list.mp3');
    writeFileSync(concat, `ffconcat version 1.0\nfile ${other.split('/').at(-1)}\n`);
    const hls = `#EXTM3U\n#EXT-X-TARGETDURATION:5\n#EXTINF:4,\nfile:${other}\n#EXT-X-ENDLIST\n`;
    for (const input of [concat, file('a.m3u8', hls), memorySource(Buffer.from(hls))]) {
      await expect(play(input)).rejects.toThrow(/not audio/);
    }
  });

  test.each(['flac', 'mp3', 'aac', 'wv', 'ogg'])(
    'tags at the end of %s are no fault',
    async (type) => {
      const clean = await play(song.path(type));
      const tagged = await play(file('a', song.bytes(type), apeTag(30000), id3v1()));
      expect(tagged.error).toBeUndefined();
      expect(maxDifference(tagged.samples[0], clean.samples[0])).toBe(0);
    },
  );

  test.each(['flac', 'mp3'])('%s plays between a huge ID3v2 tag and ID3v1', async (type) => {
    const bytes = Buffer.concat([id3v2(2e6), song.bytes(type), id3v1()]);
    for (const input of [file('a.mp3', bytes), memorySource(bytes)]) {
      expect(await play(input, 2.5)).toMatchObject({
        frames: song.frames - 120000,
        error: undefined,
      });
    }
  });

  test('FLAC with no total count plays whole, and is still found to be truncated', async () => {
    const bytes = withoutCount(song.bytes('flac'));
    const whole = await play(file('a.flac', bytes, id3v1()));
    expect(whole).toMatchObject({ frames: song.frames, error: undefined });
    expect(await play(file('a.flac', bytes), 99)).toMatchObject({ frames: 0, error: undefined });
    expect((await play(file('a.flac', bytes.subarray(0, 100001)))).error).toMatch(/truncated/);
  });

  test.each([
    ['flac'],
    ['mp3'],
    ['m4a', '-movflags +faststart'],
    ['ogg'],
    ['opus'],
    ['wv'],
    ['wma'],
    ['webm'],
  ])('truncated %s gives its start, then says so', async (type, extra) => {
    const whole = await play(song.path(type, extra));
    const bytes = song.bytes(type, extra);
    const cut = await play(file(`a.${type}`, bytes.subarray(0, bytes.length * 0.7)));
    expect(cut.error).toMatch(/truncated/);
    expect(cut.frames).toBeGreaterThan(song.frames * 0.4);
    const start = ({ samples }) => samples[0].subarray(0, cut.frames - 4096);
    expect(maxDifference(start(cut), start(whole))).toBe(0);
  });

  test.each(['flac', 'mp3', 'm4a', 'ogg', 'wv'])(
    '%s plays past damage, then says so',
    async (type) => {
      const bytes = song.bytes(type);
      const middle = Math.floor(bytes.length * 0.4);
      const damaged = await play(file(`a.${type}`, bytes.fill(0x55, middle, middle + 2000)));
      expect(damaged.error).toMatch(/damaged/);
      expect(damaged.frames).toBeGreaterThan(song.frames * 0.45);
    },
  );

  test.each(['flac', 'm4a', 'ogg', 'wma'])('%s cut inside its header is refused', async (type) => {
    const played = play(file(`a.${type}`, song.bytes(type).subarray(0, 70)));
    expect(await played.then(({ error }) => error, String)).toMatch(/truncated/);
  });

  test('a header with no audio after it is an error', async () => {
    const flac = withoutCount(song.bytes('flac'));
    const header = flac.subarray(0, flac.indexOf(Buffer.from([0xff, 0xf8]), 42));
    const played = play(file('a.flac', header));
    expect(await played.then(({ error }) => error, String)).toMatch(/truncated/);
  });

  test('32-bit FLAC plays, or is refused for its depth', async (context) => {
    needs(context, 'flac');
    const path = file('deep.flac');
    const raw = '--force-raw-format --endian=little --sign=signed --channels=2 --sample-rate=48000';
    const values = Int32Array.from(noise(20000), (sample) => sample * 2 ** 31 + 128);
    const options = ['-sf', '--bps=32', ...raw.split(' '), '-o', path, file('raw', values.buffer)];
    const version = execFileSync('flac', ['--version'], { encoding: 'utf8' });
    skipUnless(context, !/ 1\.[0-3]\./.test(version), 'needs flac 1.4');
    execFileSync('flac', options);
    const outcome = await play(path).then(
      ({ error, frames }) => error ?? `${frames} frames`,
      String,
    );
    expect(outcome).toMatch(/cannot decode 32-bit FLAC|^10000 frames/);
  });
});

test('a program that cannot run is not blamed on the file', async () => {
  const play = (program) => decode(ffmpeg, song.path('flac'), { ffmpeg: program });
  await expect(play(`${song.source}.missing`)).rejects.toThrow(/ffmpeg could not be started/);
  await expect(play('false')).rejects.toThrow(/ffmpeg does not work/);
});
