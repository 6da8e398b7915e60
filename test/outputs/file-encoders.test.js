import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { builds } from '../decoders/decode.js';
import { scratch } from '../support/scratch.js';
import { rms, sine } from '../support/signals.js';
import { decode, openFile } from './file-rig.js';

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
