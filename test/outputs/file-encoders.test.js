import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { builds } from '../decoders/decode.js';
import { skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { rms, sine } from '../support/signals.js';
import { decode, openFile, writeFile } from './file-rig.js';

/** Stands in for `Host.ffmpeg` on a machine whose only ffmpeg has no outside libraries. */
const withoutLibraries = (program) => async (needs) => {
  if (needs?.encoder?.startsWith('lib')) throw new Error('there is none');
  return program;
};

describe.each(builds)('with the %s ffmpeg and no libraries', (_, program) => {
  test.each([
    ['ogg', 1, 'libvorbis'],
    ['ogg', 2, 'libvorbis'],
    ['opus', 2, 'libopus'],
  ])("%s of %i channels is written by ffmpeg's own encoder", async (type, channels, library) => {
    const path = join(scratch(), `a.${type}`);
    const samples = Array.from({ length: channels }, (_, c) => sine(24000, 300 + 170 * c, 48000));
    const format = { sampleRate: 48000, channels };
    const { output, feed, warnings } = await openFile({ path }, format, withoutLibraries(program));
    await feed(samples);
    await output.drain();
    await output.uninit();
    expect(warnings).toEqual([expect.stringContaining(`lacks ${library}`)]);
    for (const [c, got] of decode(path).entries()) {
      const sent = samples[c % channels].subarray(2000, 22000);
      expect(rms(sent.map((value, i) => value - got[i + 2000]))).toBeLessThan(0.2 * rms(sent));
    }
  });
});

test.each(builds)('the %s ffmpeg writes a FLAC file of ten frames', async (_, program) => {
  const path = join(scratch(), 'a.flac');
  await writeFile({ path }, [sine(10, 440, 44100)], 44100, program);
  expect(decode(path, 1)[0]).toHaveLength(10);
});

test.for([1, 2])('libshine stands in for LAME with %i channels', async (channels, context) => {
  const listed = spawnSync('ffmpeg', ['-encoders'], { encoding: 'utf8' }).stdout;
  skipUnless(context, listed?.includes(' libshine '), 'needs ffmpeg with libshine on PATH');
  const path = join(scratch(), 'a.mp3');
  const samples = Array(channels).fill(sine(32000, 440, 32000));
  await writeFile({ path }, samples, 32000, async (needs) => {
    if (needs?.encoder === 'libmp3lame') throw new Error('there is none');
    return 'ffmpeg';
  });
  expect(rms(decode(path, channels)[0].subarray(4000, 28000))).toBeCloseTo(rms(samples[0]), 1);
});

test.each([
  ['mp3', 2, /a\.mp3: it needs the encoder libmp3lame or libshine, which ffmpeg lacks/],
  ['ogg', 6, /a\.ogg: it needs the encoder libvorbis, which/],
])(
  '%s of %i channels names the lacking encoder, and leaves nothing',
  async (type, channels, text) => {
    const folder = scratch();
    const params = { path: join(folder, `a.${type}`) };
    const opening = openFile(params, { sampleRate: 48000, channels }, withoutLibraries('ffmpeg'));
    await expect(opening).rejects.toThrow(text);
    expect(readdirSync(folder)).toEqual([]);
  },
);
