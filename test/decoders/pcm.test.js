import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import pcm from '../../decoders/pcm.js';
import { noise, wav } from '../support/signals.js';
import { bundled, decode, memorySource, open, readAll } from './decode.js';
import { album, file } from './fixtures.js';

const FRAMES = 3001;
const stereo = [noise(FRAMES, 1), noise(FRAMES, 2)];
const plain = wav(stereo);
const song = album(stereo, 44100);
const bothWays = (bytes) => [file('a', bytes), memorySource(bytes)];

function chunk(id, size, pad = size % 2) {
  const bytes = Buffer.alloc(8 + size + pad, 1).fill(0, 8 + size);
  bytes.write(id);
  bytes.writeUInt32LE(size, 4);
  return bytes;
}

async function expectWhole(bytes) {
  for (const input of bothWays(bytes)) {
    const { samples, error } = await decode(pcm, input);
    expect({ samples, error }).toEqual({ samples: stereo });
  }
}

test.each([
  ...['u8', 's16le', 's24le', 's32le', 'f32le', 'f64le'].map((codec) => ['wav', codec]),
  ...['s8', 'u8', 's16be', 's16le', 's24be', 's32be', 'f32be', 'f64be'].map((c) => ['aiff', c]),
])('%s in %s equals what ffmpeg reads', async (type, codec) => {
  // The gain fills the low bits of the deeper formats.
  const path = song.path(type, `-af volume=0.777:precision=double -c:a pcm_${codec}`);
  const raw = execFileSync(bundled, ['-v', 'error', '-i', path, '-f', 'f32le', '-']);
  const expected = [0, 4].map((at) => stereo[0].map((_, i) => raw.readFloatLE(8 * i + at)));
  expect(await decode(pcm, path)).toEqual({
    format: { sampleRate: 44100, channels: 2 },
    duration: FRAMES / 44100,
    codec: 'pcm',
    bits: Number(/\d+/.exec(codec)[0]),
    frames: FRAMES,
    samples: expected,
  });
});

test('six channels keep their order across many buffers', async () => {
  const six = album([1, 2, 3, 4, 5, 6].map((seed) => noise(20000, seed)));
  expect((await decode(pcm, six.path('wav', '-c:a pcm_s24le'))).samples).toEqual(six.samples);
});

test('RF64 takes its size from ds64', async () => {
  await expectWhole(Buffer.concat([song.bytes('wav', '-rf64 always'), chunk('LIST', 40)]));
});

test.each([
  ['an odd chunk', chunk('note', 7)],
  ['an odd chunk with no pad byte', chunk('note', 7, 0)],
  ['a chunk longer than the head', chunk('bext', 70001)],
])('%s is passed over, as are tags after the audio', async (_, extra) => {
  await expectWhole(Buffer.concat([plain.subarray(0, 12), extra, plain.subarray(12), extra]));
});

test.each([0, 0xffffffff, 0x7ffff000])(
  'a streamed WAV of size %d plays to its end',
  async (size) => {
    const bytes = Buffer.from(plain);
    for (const at of [4, 40]) bytes.writeUInt32LE(size, at);
    await expectWhole(bytes);
  },
);

test('a streamed AIFF plays to its end', async () => {
  await expectWhole(execFileSync(bundled, ['-v', 'error', '-i', song.source, '-f', 'aiff', '-']));
});

test('tags after an empty data chunk are not played', async () => {
  const bytes = Buffer.concat([wav([[], []]), chunk('LIST', 40)]);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  expect(await decode(pcm, file('a', bytes))).toMatchObject({ frames: 0, error: undefined });
});

test('a WAV whose size wrapped at 4 GiB has its true length', async () => {
  const source = { ...memorySource(plain, { seekable: true }), size: plain.length + 2 ** 32 };
  expect((await open(pcm, source)).duration).toBe((FRAMES + 2 ** 30) / 44100);
});

test('a seek starts at the nearest frame, or gives nothing past the end', async () => {
  const seek = async (startSeconds, seekable) => {
    const { samples, error } = await decode(pcm, memorySource(plain, { seekable }), {
      startSeconds,
    });
    expect(error).toBeUndefined();
    expect(samples[1]).toEqual(stereo[1].subarray(Math.round(startSeconds * 44100)));
  };
  const seconds = fc.integer({ min: 0, max: 90_000 }).map((microseconds) => microseconds / 1e6);
  await fc.assert(fc.asyncProperty(seconds, fc.boolean(), seek));
});

test('a truncated file gives its whole frames, then says so', async () => {
  for (const input of bothWays(plain.subarray(0, 44 + 4 * 2205 + 3))) {
    const { samples, error } = await decode(pcm, input);
    expect(samples[0]).toEqual(stereo[0].subarray(0, 2205));
    expect(error).toBe('it is truncated: the audio ends at 0.05 s of 0.07 s');
  }
});

test('a broken header is refused with the cause', async () => {
  await expect(decode(pcm, file('a', plain.subarray(0, 30)))).rejects.toThrow(/truncated/);
  await expect(decode(pcm, file('a', Buffer.from(plain).fill(0, 22, 24)))).rejects.toThrow(
    /0 chan/,
  );
  await expect(decode(pcm, file('a', Buffer.from(plain).fill(0, 24, 28)))).rejects.toThrow(/0 Hz/);
});

test('an AIFF whose audio would start past its end is refused', async () => {
  const bytes = song.bytes('aiff');
  bytes.writeUInt32BE(1e6, bytes.indexOf('SSND') + 8);
  await expect(decode(pcm, file('a', bytes))).rejects.toThrow(/damaged/);
});

test('NaN and infinity become silence', async () => {
  const bytes = wav([[2, Number.NaN, -Infinity, 0.5]], 44100, 32);
  expect([...(await decode(pcm, file('a', bytes))).samples[0]]).toEqual([2, 0, 0, 0.5]);
});

test('it claims plain PCM and leaves the rest to others', () => {
  const probe = (bytes) => pcm.probe(memorySource(bytes));
  expect(probe(plain)).toBeGreaterThan(0.5);
  expect(probe(song.bytes('aiff'))).toBeGreaterThan(0.5);
  expect(probe(song.bytes('wav', '-c:a adpcm_ms'))).toBe(0);
  expect(probe(song.bytes('aiff', '-c:a pcm_alaw'))).toBe(0);
  expect(probe(song.bytes('flac'))).toBe(0);
});

test('uninit settles a read that waits on a stalled source', async () => {
  const source = memorySource(plain.subarray(0, 4096), { atEnd: () => new Promise(() => {}) });
  const instance = await open(pcm, source);
  await readAll(instance, 1);
  const stalled = readAll(instance);
  instance.uninit();
  expect((await stalled).frames).toBe(0);
});
