import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseFile } from 'music-metadata';
import { describe, expect, test } from 'vitest';
import { fileFormat } from '../../outputs/file/formats.js';
import { wavHeader } from '../../outputs/file/wav-header.js';
import { findFfmpeg } from '../../src/system/ffmpeg.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, rms, sine } from '../support/signals.js';
import { decode, openFile, writeFile } from './file-rig.js';

const bundled = createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg').path;
const builds = [...new Set([findFfmpeg().path, bundled])];

/** Noise that uses every bit of the depth; as floats it goes past full scale. */
function exactAt(bits, channels = 2, frames = 40_001) {
  return Array.from({ length: channels }, (_, c) => {
    const fine = noise(frames, c + 20, 1);
    return noise(frames, c + 1).map((value, i) => {
      if (bits === '32f') return value * Math.PI;
      return bits === '24' ? value + Math.round(fine[i] * 128) / 2 ** 23 : value;
    });
  });
}

function expectSame(got, samples) {
  expect(got.map((channel, c) => maxDifference(channel, samples[c]))).toEqual(samples.map(() => 0));
}

describe('WAV and raw', () => {
  test.each([
    ['16', 2, 1],
    ['16', 6, 0xfffe],
    ['24', 1, 0xfffe],
    ['32f', 2, 3],
    ['32f', 10, 0xfffe],
  ])('WAV of %s bits and %i channels is exact', async (bits, channels, tag) => {
    const path = join(scratch(), 'a.WaV');
    const samples = exactAt(bits, channels);
    await writeFile({ path, bits }, samples, 96000, '/no/ffmpeg');
    expectSame(decode(path, channels, bundled), samples);
    const bytes = readFileSync(path);
    expect(bytes.readUInt16LE(bytes.indexOf('fmt ') + 8)).toBe(tag);
    expect(bytes.readUInt32LE(4)).toBe(bytes.length - 8);
    expect(bytes.length % 2).toBe(0);
    const { format } = await parseFile(path);
    expect(format).toMatchObject({ sampleRate: 96000, numberOfSamples: samples[0].length });
  });

  test('past 4 GB the header is RF64, and no longer than before', () => {
    const format = { sampleRate: 48000, channels: 2 };
    const header = wavHeader(format, '32f', 6e9);
    expect(header.length).toBe(wavHeader(format, '32f').length);
    expect(header.toString('latin1', 0, 16)).toBe('RF64\xff\xff\xff\xffWAVEds64');
    const sizes = [20, 28, 36].map((at) => Number(header.readBigUInt64LE(at)));
    expect(sizes).toEqual([6e9 + header.length - 8, 6e9, 6e9 / 8]);
    expect(header.toString('latin1', header.length - 8)).toBe('data\xff\xff\xff\xff');
  });

  test('raw is float32 by default', async () => {
    const path = join(scratch(), 'a.raw');
    await writeFile({ path }, exactAt('32f'));
    expectSame(deinterleave(readFileSync(path)), exactAt('32f'));
  });
});

describe.each(builds)('through %s', (ffmpeg) => {
  test.each([
    ['flac', '16', 2],
    ['flac', '24', 6],
    ['aiff', '16', 1],
    ['aif', '24', 2],
    ['wv', '16', 2],
    ['wv', '24', 2],
    ['wv', '32f', 2],
    ['caf', '32f', 2],
    ['mka', '24', 2],
  ])('%s at %s bits is exact', async (extension, bits, channels) => {
    const path = join(scratch(), `a.${extension}`);
    const samples = exactAt(bits, channels);
    await writeFile({ path, bits }, samples, 44100, ffmpeg);
    expectSame(decode(path, channels, bundled), samples);
  });

  test.for([
    ['flac', ['flac', '-sdc', '--force-raw-format', '--endian=little', '--sign=signed']],
    ['wv', ['wvunpack', '-q', '--raw', '-o', '-']],
  ])('the reference decoder reads 24 bits from %s', async ([extension, command], context) => {
    needs(context, command[0]);
    const folder = scratch();
    const [path, raw] = [join(folder, `a.${extension}`), join(folder, 'a.raw')];
    await writeFile({ path, bits: '24' }, exactAt('24'), 44100, ffmpeg);
    await writeFile({ path: raw, bits: '24' }, exactAt('24'));
    const decoded = execFileSync(command[0], [...command.slice(1), path]);
    expect(decoded.equals(readFileSync(raw))).toBe(true);
  });

  test.each([
    ['mp3', 2],
    ['opus', 2],
    ['opus', 5],
    ['ogg', 2],
    ['ogg', 5],
    ['m4a', 2],
    ['m4a', 5],
  ])('%s of %i channels keeps each in place and in time', async (extension, channels) => {
    const path = join(scratch(), `a.${extension}`);
    const samples = Array.from({ length: channels }, (_, c) => sine(24000, 300 + 170 * c, 48000));
    await writeFile({ path }, samples, 48000, ffmpeg);
    for (const [c, got] of decode(path, channels, bundled).entries()) {
      expect(rms(samples[c].map((value, i) => value - got[i]))).toBeLessThan(0.02);
    }
  });

  test.each([
    ['mp3', 96000, 6, 48000, 2],
    ['opus', 44100, 2, 48000, 2],
    ['m4a', 192000, 4, 48000, 5],
    ['ogg', 4000, 1, 8000, 1],
    ['flac', 768000, 10, 384000, 8],
  ])('%s offered %i Hz and %i channels declares what it takes', async (extension, ...numbers) => {
    const [rate, count, sampleRate, channels] = numbers;
    const path = join(scratch(), `a.${extension}`);
    const offered = { sampleRate: rate, channels: count };
    const { output, feed, warnings } = await openFile({ path }, offered, ffmpeg);
    expect(output.format).toEqual({ sampleRate, channels });
    expect(warnings).toHaveLength(extension === 'flac' ? 1 : 0);
    await feed(exactAt('16', channels, 5000));
    await output.drain();
    await output.uninit();
    expect((await parseFile(path)).format.sampleRate).toBe(sampleRate);
  });
});

test('the default depth is the most that the format holds', () => {
  expect(fileFormat('a.wav')).toMatchObject({ depth: '32f', lossless: true });
  expect(fileFormat('-')).toMatchObject({ depth: '32f', lossless: true });
  expect(fileFormat('a.FLAC')).toMatchObject({ depth: '24', lossless: true });
  expect(fileFormat('a.mp3').lossless).toBe(false);
});

test('an unknown extension or an impossible depth is refused with what is allowed', () => {
  expect(() => fileFormat('a.txt')).toThrow(/a\.txt.*\.wav \.flac \.mp3 \.opus/);
  expect(() => fileFormat('song')).toThrow(/song.*\.wav/);
  expect(() => fileFormat('a.flac', '32f')).toThrow(/16 or 24 bits/);
  expect(() => fileFormat('a.mp3', '16')).toThrow(/lossy/);
});
