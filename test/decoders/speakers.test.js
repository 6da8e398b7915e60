import { expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import flac from '../../decoders/flac.js';
import pcm from '../../decoders/pcm.js';
import { decode } from './decode.js';
import { album } from './fixtures.js';

const HALF = Math.SQRT1_2;

/** Decodes a file in which channel N holds the value N / 64, and returns each output's N. */
async function placesOf(decoder, extension, layout, count) {
  const gains = Array.from({ length: count }, (_, c) => `c${c}=${(c + 1) / 8}*c0`);
  const song = album([new Float32Array(5000).fill(1 / 8)]);
  const path = song.path(extension, `-af pan=${layout}|${gains.join('|')}`);
  const { samples } = await decode(decoder, path);
  return samples.map((channel) => expect.closeTo(64 * channel[4000], 3));
}

test.for([
  ['2.1', 3, [1, 2, 0, 3, 0, 0]],
  ['3.1', 4, [1, 2, 3, 4, 0, 0]],
  ['4.0', 4, [1, 2, 3, 0, 4, 0, 0]],
  ['quad(side)', 4, [1, 2, 3, 4]],
  ['5.1(side)', 6, [1, 2, 3, 4, 5, 6]],
  ['6.1', 7, [1, 2, 3, 4, 5, 6, 7]],
  ['6.1(back)', 7, [1, 2, 3, 4, 7, 5, 6]],
  ['7.0', 7, [1, 2, 3, 0, 4, 5, 6, 7]],
  ['7.1(wide)', 8, [1 + 7 * HALF, 2 + 8 * HALF, 3, 4, 5, 6]],
])('each channel of a %s WAV file reaches its speaker', async ([layout, count, places]) => {
  expect(places).toEqual(await placesOf(pcm, 'wav', layout, count));
});

test.for([
  ['flac', flac],
  ['wv', ffmpeg],
])('a 3.1 file in %s keeps its centre', async ([extension, decoder]) => {
  expect([1, 2, 3, 4, 0, 0]).toEqual(await placesOf(decoder, extension, '3.1', 4));
});

test('four channels with no named speakers stay as they are', async () => {
  expect([1, 2, 3, 4]).toEqual(await placesOf(ffmpeg, 'au', '4.0', 4));
});
