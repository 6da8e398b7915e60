import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { groupAlbums } from '../../src/loudness/albums.js';
import { TruePeakMeter } from '../../src/loudness/true-peak.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { noise, wav } from '../support/signals.js';
import { loudness, RATE, sine, stereoWav } from './material.js';

test.for([0, 1, 2, 3])('a peak %i quarters past a sample is found, in blocks of any size', (n) => {
  const samples = Float32Array.from({ length: 1000 }, (_, i) => {
    const distance = i - 500 - n / 4;
    return -Math.cos((Math.PI / 2) * distance) * Math.exp(-((distance / 20) ** 2));
  });
  const meter = new TruePeakMeter(2);
  for (let at = 0; at < 1000; at += 5)
    meter.push([new Float32Array(5), samples.subarray(at, at + 5)], 5);
  expect(meter.finish()).toBeCloseTo(1, 2);
});

test("uneven noise in 1, 2 and 6 channels is within 0.1 LU of ffmpeg's ebur128", async (context) => {
  needs(context, 'ffmpeg');
  const uneven = (seed) => noise(4 * RATE, seed, 0.3).map((x, i) => x * 0.2 ** (i / RATE));
  const file = (length, rate) =>
    wav(
      Array.from({ length }, (_, c) => uneven(c + 1)),
      rate,
    );
  const cwd = scratch({
    'a.wav': file(1, 22_050),
    'b.wav': file(2, 44_100),
    'c.wav': file(6, RATE),
  });
  const { tracks } = await loudness(cwd, '.');
  expect(tracks).toHaveLength(3);
  for (const { path, lufs } of tracks) {
    const { stderr } = spawnSync('ffmpeg', ['-i', path, '-af', 'ebur128', '-f', 'null', '-']);
    expect(Math.abs(lufs - /loudness:\s+I:\s+(\S+)/.exec(stderr)[1])).toBeLessThan(0.1);
  }
});

test("a cue sheet's tracks are measured apart and gated together, and silence has no gain", async () => {
  const track = (n) => `TRACK 0${n} AUDIO\nINDEX 01 00:0${n - 1}:00\n`;
  const cwd = scratch({
    'a.wav': stereoWav(Float32Array.from([...sine(-20), ...sine(-50), ...sine(-Infinity)])),
    'a.cue': `FILE "a.wav" WAVE\n${[1, 2, 3].map(track).join('')}`,
  });
  const { tracks, status, stderr } = await loudness(cwd, 'a.cue', 'typo.flac');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/typo.flac: no such file/)]);
  const near = (value) => expect.closeTo(value, 1);
  expect(tracks).toMatchObject([
    { lufs: near(-20), truePeak: near(-20), trackGain: near(2), albumGain: near(2) },
    { start: 1, end: 2, lufs: near(-50), trackGain: near(32), albumGain: near(2) },
    { lufs: null, truePeak: null, trackGain: null, albumGain: near(2) },
  ]);
});

test('albums are told apart by folder and tags, and the discs of a set are joined', () => {
  const albums = [
    [
      ['/set/CD 1/1', { album: 'Set (Disc 1)' }],
      ['/set/CD 2/1', { album: 'SET (Disc 2)' }],
    ],
    [
      ['/a/1', { album: 'Mix', artist: 'A', track: 1 }],
      ['/a/2', { album: 'Mix', artist: 'B', track: 2 }],
    ],
    [['/a/3', { album: 'Hits', artist: 'A', track: 1 }]],
    [['/a/4', { album: 'Hits', artist: 'B', track: 1 }]],
    [
      ['/a/5', {}],
      ['/a/6', {}],
    ],
    [['/b/1', { album: 'Mix' }]],
  ].map((album) => album.map(([path, tags]) => ({ entry: { path }, tags })));
  expect(groupAlbums(albums.flat())).toEqual(albums);
});
