import { execFileSync } from 'node:child_process';
import { describe, expect, test, vi } from 'vitest';
import flac from '../../decoders/flac.js';
import { open as openUrl, read, sendFile, serve, until } from '../net/rig.js';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { deinterleave, maxDifference, noise } from '../support/signals.js';
import { decode, memorySource, open, readAll } from './decode.js';
import { album, apeTag, file, id3v1, id3v2, music } from './fixtures.js';
import { decodedByTool, flacOf, withBlock, withoutLength } from './flac-tool.js';
import { dice, writeFlac } from './flac-writer.js';

const RATE = 48_000;
const song = music(50_001);
const seekable = (bytes) => memorySource(bytes, { seekable: true });

function expectAudio({ samples, error }, expected, from = 0, count = Infinity) {
  expect(error).toBeUndefined();
  const differences = expected.map((channel, c) =>
    maxDifference(samples[c], channel.subarray(from, from + count)),
  );
  expect(differences).toEqual(samples.map(() => 0));
}

describe('equals the flac tool', () => {
  test.for([
    '-0',
    '-5',
    '-8 -p',
    '--lax -l 32 -b 65535 -r 15',
    '-l 4 -b 16',
    '-b 192',
    '-b 576',
    '-b 4608',
  ])('on what it encodes with %s', async (options, context) => {
    needs(context, 'flac');
    const result = await decode(flac, file('a', flacOf(song, ...options.split(' '))));
    expect(result).toMatchObject({ codec: 'flac', bits: 16, duration: 50_001 / RATE });
    expect(result.format).toEqual({ sampleRate: RATE, channels: 2 });
    expectAudio(result, song);
  });

  test.for([24, 32])('on loud %i-bit stereo that it encodes', async (bits, context) => {
    needs(context, 'flac');
    const size = bits / 8;
    const raw = Buffer.alloc(40_000 * size);
    for (let i = 0; i < 40_000; i++) {
      const value = (i % 2 ? -0.99 : 0.99) * Math.sin((i >> 1) / 30) * 2 ** (bits - 1);
      raw.writeIntLE(Math.round(value) + (i % 7), i * size, size);
    }
    const shape = `--endian=little --sign=signed --channels=2 --sample-rate=96000 --bps=${bits}`;
    const args = ['-8sc', '--force-raw-format', ...shape.split(' '), file('a', raw)];
    const bytes = execFileSync('flac', args, { stdio: 'pipe' });
    expectAudio(await decode(flac, seekable(bytes)), decodedByTool(bytes));
  });

  test.for(Array.from({ length: 29 }, (_, i) => 4 + i))(
    'at %i bits, with every kind of block, subframe and residual',
    async (bits, context) => {
      needs(context, 'flac');
      for (const channels of [2, 1 + (bits % 8)]) {
        const roll = dice(bits + channels);
        const sizes = Array.from({ length: 160 / channels }, () => 16 * (1 + roll(20)) + roll(2));
        const { bytes } = writeFlac({ seed: bits, bits, channels, sizes: [...sizes, 1] });
        expectAudio(await decode(flac, memorySource(bytes)), decodedByTool(bytes));
      }
    },
  );

  test('on blocks larger than its usual buffer, arriving in small pieces', async (context) => {
    needs(context, 'flac');
    const hiss = Array.from({ length: 8 }, (_, c) => noise(70_000, c + 1, 0.99));
    const bytes = flacOf(hiss, '--lax', '-b', '65535', '--channel-map=none');
    expectAudio(await decode(flac, memorySource(bytes)), hiss);
  });
});

describe('what surrounds the audio', () => {
  test.for([
    ['a short ID3 tag in front', (bytes) => [id3v2(300), bytes]],
    ['two long ID3 tags in front', (bytes) => [id3v2(400_000), id3v2(5000), bytes]],
    ['APE and ID3 tags behind', (bytes) => [bytes, apeTag(300_000), id3v1()]],
    ['no length, and tags behind', (bytes) => [withoutLength(bytes), apeTag(300_000), id3v1()]],
    ['a picture of 16 MB', (bytes) => [withBlock(bytes, 6, Buffer.alloc(2 ** 24 - 1, bytes))]],
  ])('%s does no harm', async ([, wrap], context) => {
    needs(context, 'flac');
    const bytes = Buffer.concat(wrap(flacOf(song)));
    expect(flac.probe({ ...memorySource(bytes), name: 'a.FLAC' })).toBeGreaterThan(0.1);
    expectAudio(await decode(flac, memorySource(bytes)), song);
    const source = seekable(bytes);
    const result = await decode(flac, source, { startSeconds: 0.5 });
    expectAudio(result, song, RATE / 2);
    expect(result.duration).toBe(50_001 / RATE);
    expect(source.bytesRead).toBeLessThan(2_000_000);
  });

  test('MP3 behind a tag, and Ogg FLAC, are left to ffmpeg', async () => {
    const piece = album(song);
    const sureness = (...parts) => flac.probe(seekable(Buffer.concat(parts)));
    expect(sureness(piece.bytes('mp3'))).toBe(0);
    expect(sureness(id3v2(9000), piece.bytes('mp3'))).toBeLessThan(0.1);
    expect((await openUrl(piece.path('oga'))).decoder).toBe('ffmpeg');
    const misnamed = file('a.flac', id3v2(9000), piece.bytes('mp3'));
    expect(await openUrl(misnamed)).toMatchObject({ decoder: 'ffmpeg', codec: 'mp3' });
  });

  test('files joined end to end all play', async (context) => {
    needs(context, 'flac');
    const bytes = flacOf(song);
    const twice = song.map((channel) => Float32Array.from([...channel, ...channel]));
    expectAudio(await decode(flac, file('a', bytes, bytes)), twice);
  });
});

describe('a seek gives the exact frame', () => {
  /** Silence, then noise, then music: a guess by the mean bit rate is far off. */
  const uneven = music(40 * RATE).map((channel, c) => {
    channel.fill(0, 0, 15 * RATE).set(noise(5 * RATE, c + 1, 0.9), 15 * RATE);
    return channel;
  });

  async function expectSeeks(bytes, samples) {
    const { length } = samples[0];
    const roll = dice(1);
    const anywhere = Array.from({ length: 12 }, () => roll(length));
    for (const frame of [1, 4095, 4096, length - 1, length, length + RATE, ...anywhere]) {
      const options = { startSeconds: frame / RATE, maxFrames: 5000 };
      expectAudio(await decode(flac, seekable(bytes), options), samples, frame, 5000);
    }
  }

  const wrongTable = Buffer.alloc(36);
  wrongTable.writeUInt32BE(2_000_000, 12);
  wrongTable.writeUInt32BE(30 * RATE, 22);
  wrongTable.writeUInt32BE(77, 30);

  test.for([
    ['with a seek table', () => flacOf(uneven, '-S', '2s', '-S', 'X')],
    ['with none', () => flacOf(uneven, '-S-')],
    ['with a wrong one', () => withBlock(flacOf(uneven, '-S-'), 3, wrongTable)],
    ['with no length', () => withoutLength(flacOf(uneven, '-S-', '-b', '1152'))],
  ])('%s', async ([, make], context) => {
    needs(context, 'flac');
    await expectSeeks(make(), uneven);
  });

  test('among blocks of many sizes, however they are numbered', async (context) => {
    needs(context, 'flac');
    const roll = dice(2);
    const sizes = Array.from({ length: 90 }, () => 16 + roll(4000));
    const shape = { seed: 1, bits: 16, channels: 1, sizes };
    const samples = decodedByTool(writeFlac(shape).bytes);
    for (const numbering of [{}, { isFlagged: false }, { firstFrame: 2 ** 35 }]) {
      await expectSeeks(writeFlac({ ...shape, ...numbering }).bytes, samples);
    }
  });

  test.for([true, false])('on a server; it takes ranges: %s', async (ranges, context) => {
    needs(context, 'flac');
    const bytes = flacOf(uneven, '-S-');
    const server = await serve((request, response) =>
      sendFile(request, response, bytes, { ranges }),
    );
    const track = await openUrl(server.url, { seconds: 33 });
    expect(track.decoder).toBe('flac');
    expectAudio({ samples: await read(track) }, uneven, 33 * RATE);
    const { length } = server.requests;
    expect(ranges ? length > 1 && length < 8 : length === 1, `${length} requests`).toBe(true);
  });
});

test('tracks that are open together do not disturb one another', async () => {
  const pieces = [1, 5, 9].map((seed) => album(music(20_000, seed)));
  await decode(flac, pieces[0].path('flac'));
  const tracks = await Promise.all(
    pieces.map((piece) => open(flac, seekable(piece.bytes('flac')))),
  );
  const results = await Promise.all(tracks.map((track) => readAll(track)));
  for (const [i, result] of results.entries()) expectAudio(result, pieces[i].samples);
});

test('closing ends a read that waits on a stalled source', async () => {
  const bytes = album(song).bytes('flac');
  const atEnd = vi.fn(() => new Promise(() => {}));
  const track = await open(flac, memorySource(bytes.subarray(0, 50_000), { atEnd }));
  const reading = readAll(track);
  await until(() => expect(atEnd).toHaveBeenCalled());
  await track.uninit();
  expect((await reading).error).toMatch(/closed/);
});

test('render needs no ffmpeg for it', async () => {
  const args = ['render', album(song).path('flac'), '-o', '-'];
  const { status, bytes } = await runCli(args, { env: { CHAINPLAY_FFMPEG: '/nowhere/ffmpeg' } });
  expect(status).toBe(0);
  expectAudio({ samples: deinterleave(bytes) }, song);
});
