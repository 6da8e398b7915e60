import { expect, test } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { openFileSource } from '../../src/system/file-source.js';
import { scriptedFfmpeg } from '../support/ffmpeg.js';
import { maxDifference } from '../support/signals.js';
import { bundled, decode, memorySource, readAll } from './decode.js';
import { album, music } from './fixtures.js';

const song = album(music(4 * 48000));
const CRASH = 'ulimit -c 0; kill -SEGV $$';

/** Decodes on a machine that has `programs`, the preferred one first. */
async function play(input, programs, startSeconds = 0) {
  const source = typeof input === 'string' ? await openFileSource(input) : input;
  const warnings = [];
  const host = {
    log: { warn: (text) => warnings.push(text) },
    async ffmpeg({ except = [] } = {}) {
      return programs.find((path) => !except.includes(path)) ?? Promise.reject(new Error('none'));
    },
  };
  let instance;
  try {
    instance = await ffmpeg.init({ source, startSeconds, params: {}, host });
    return { ...(await readAll(instance)), warnings };
  } finally {
    await instance?.uninit();
    await source.close?.();
  }
}

test.each([
  ['crashes', CRASH, /SIGSEGV/],
  ['lacks a library', 'echo "libx.so: cannot open" >&2; exit 127', /libx\.so/],
])('the next ffmpeg plays when the first %s', async (_, script, cause) => {
  const { samples, error, warnings } = await play(song.path('wv'), [
    scriptedFfmpeg(script),
    bundled,
  ]);
  expect(error).toBeUndefined();
  expect(maxDifference(samples[0], song.samples[0])).toBe(0);
  expect(warnings).toEqual([expect.stringMatching(cause)]);
});

test.each(['wv', 'oga'])('a crash in the middle of %s loses and repeats no frame', async (type) => {
  const dying = scriptedFfmpeg(`'${bundled}' "$@" | head -c 700001; ${CRASH}`);
  const { samples, error, warnings } = await play(song.path(type), [dying, bundled], 0.5);
  expect({ error, warnings: warnings.length }).toEqual({ warnings: 1 });
  expect(maxDifference(samples[0], song.samples[0].subarray(24000))).toBe(0);
});

test('the next ffmpeg gets the bytes of a stream that the first had read', async () => {
  const path = song.path('ts', '-c:a mp2');
  const dying = scriptedFfmpeg(`head -c 50000 >/dev/null; ${CRASH}`);
  const { samples, error } = await play(memorySource(song.bytes('ts', '-c:a mp2')), [
    dying,
    bundled,
  ]);
  expect(error).toBeUndefined();
  expect(maxDifference(samples[0], (await decode(ffmpeg, path)).samples[0])).toBe(0);
});

test('when every ffmpeg crashes, the crash is the error', async () => {
  const programs = [scriptedFfmpeg(CRASH), scriptedFfmpeg(CRASH)];
  await expect(play(song.path('wv'), programs)).rejects.toThrow(/killed by SIGSEGV/);
});

test('a damaged file is not given to another ffmpeg', async () => {
  const half = song.bytes('wv').subarray(0, 100_000);
  const source = memorySource(half, { seekable: true });
  const { error, warnings } = await play(source, [bundled, scriptedFfmpeg(CRASH)]);
  expect({ error, warnings }).toEqual({ error: expect.stringMatching(/truncated/), warnings: [] });
});
