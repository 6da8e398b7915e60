import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import ffmpeg from '../../decoders/ffmpeg.js';
import { openFileSource } from '../../src/system/file-source.js';
import { needs } from '../support/needs.js';
import { bundled, decode, readAll } from './decode.js';
import { album, file, music, relativeError } from './fixtures.js';

function hybrid(context) {
  needs(context, 'wavpack', 'wvunpack');
  const { source, samples } = album(music(72_000));
  const path = file('song.wv');
  execFileSync('wavpack', ['-q', '-y', '-b2', '-c', source, '-o', path]);
  return { path, left: samples[0] };
}

test('a hybrid file is bit-exact with its correction file, also after a seek', async (context) => {
  const { path, left } = hybrid(context);
  for (const startSeconds of [0, 1.25]) {
    const decoded = await decode(ffmpeg, path, { startSeconds });
    expect(decoded).toMatchObject({ codec: 'wavpack', bits: 16, duration: 1.5, error: undefined });
    expect(relativeError(decoded.samples[0], left.subarray(startSeconds * 48000))).toBe(0);
  }
});

test('a hybrid file alone plays as lossy audio, with no bit depth', async (context) => {
  const { path } = hybrid(context);
  rmSync(`${path}c`);
  expect(await decode(ffmpeg, path)).toMatchObject({ frames: 72_000, bits: undefined });
});

test('without wvunpack, a warning says that the correction file is unused', async (context) => {
  const source = await openFileSource(hybrid(context).path);
  vi.stubEnv('PATH', '/nonexistent');
  onTestFinished(() => vi.unstubAllEnvs());
  const host = { log: { warn: vi.fn() }, ffmpeg: async () => bundled };
  const track = await ffmpeg.init({ source, startSeconds: 0, params: {}, host });
  expect((await readAll(track)).frames).toBe(72_000);
  await Promise.all([track.uninit(), source.close()]);
  expect(host.log.warn.mock.calls).toEqual([[expect.stringMatching(/lossy.*\.wvc.*wvunpack/)]]);
});
