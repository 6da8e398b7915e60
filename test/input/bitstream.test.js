import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundled } from '../decoders/decode.js';
import { album, file } from '../decoders/fixtures.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { noise, wav } from '../support/signals.js';

const RATE = 48000;
const LEVEL = 0.1;
const tone = Float32Array.from({ length: RATE }, (_, i) => LEVEL * Math.sin(i / 20));
const dts = () => album([tone, tone]).bytes('dts', '-strict -2 -b:a 1536k');

function wordsOf(bytes, order) {
  return Array.from({ length: bytes.length >> 1 }, (_, i) => bytes[`readInt16${order}`](2 * i));
}

/** Repacks DTS as a CD holds it: 14 bits in each word. */
function as14Bits(bytes) {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  const frames = bits.match(/.{16384}/g).map((frame) => frame.padEnd(14 * 1172, '0'));
  return frames
    .join('')
    .match(/.{14}/g)
    .map((word) => (Number.parseInt(word, 2) << 18) >> 18);
}

/** Saves 16-bit words as the samples of a stereo WAV file. */
function carrier(words) {
  const channel = (c) =>
    Float32Array.from({ length: words.length >> 1 }, (_, i) => words[2 * i + c] / 32768);
  return file('disc.wav', wav([channel(0), channel(1)], RATE));
}

/** The words go to ffmpeg raw, since it would itself decode the DTS in a WAV file. */
function flacCarrier(words) {
  const path = join(scratch(), 'disc.flac');
  const options = `-v error -f s16le -ar ${RATE} -ac 2 -i -`.split(' ');
  execFileSync(bundled, [...options, path], { input: Int16Array.from(words) });
  return path;
}

async function render(path, ...flags) {
  const result = await runCli(['render', path, '-o', '-', ...flags]);
  const samples = new Float32Array(new Uint8Array(result.bytes).buffer);
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return { ...result, samples, peak, seconds: samples.length / 2 / RATE };
}

const CARRIERS = {
  'DTS in WAV': () => carrier(wordsOf(dts(), 'BE')),
  'DTS with swapped bytes, cut in mid-frame': () => carrier(wordsOf(dts(), 'LE').slice(301)),
  '14-bit DTS in FLAC, after silence': () =>
    flacCarrier([...Array(RATE).fill(0), ...as14Bits(dts())]),
  'AC-3 in IEC 61937': () =>
    carrier(wordsOf(readFileSync(album([tone, tone]).path('spdif', '-c:a ac3')), 'LE')),
};

test.for(Object.keys(CARRIERS))('%s is decoded', async (name) => {
  const { status, stderr, peak, seconds } = await render(CARRIERS[name]());
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(peak).toBeCloseTo(LEVEL, 1);
  expect(seconds).toBeCloseTo(name.includes('silence') ? 1.5 : 1, 1);
});

test('a bitstream that follows PCM ends the track before its first word', async () => {
  const music = Array.from({ length: 2 * 16_383 + 1 }, (_, i) => Math.round(999 * Math.sin(i)));
  const { status, stderr, samples } = await render(carrier([...music, ...wordsOf(dts(), 'BE')]));
  expect(status).toBe(1);
  expect(stderr).toMatch(/disc\.wav: it goes on as DTS data/);
  expect([...samples].map((sample) => 32768 * sample + 0)).toEqual(
    music.slice(0, -1).map((w) => w + 0),
  );
});

test('headers with nothing decodable behind them are refused', async () => {
  const words = [...noise(40_000, 1, 0.9)].map((sample) => Math.round(32767 * sample));
  for (let at = 0; at < words.length; at += 2048) words.splice(at, 3, 0x1fff, -0x1800, 0x07f1);
  const { status, stderr, samples } = await render(carrier(words));
  expect([status, samples.length]).toEqual([1, 0]);
  expect(stderr).toMatch(/DTS data/);
});

test('PCM that happens to hold one header is untouched', async () => {
  const words = Array.from({ length: 60_000 }, (_, i) => (i % 100) + 1);
  for (const at of [100, 40_001]) words.splice(at, 3, 0x1fff, -0x1800, 0x07f1);
  const { status, samples } = await render(carrier(words));
  expect(status).toBe(0);
  expect([...samples].map((sample) => 32768 * sample)).toEqual(words);
});
