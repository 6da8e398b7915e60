import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { chooseFfmpeg, findFfmpeg } from '../../src/system/ffmpeg.js';
import { probeOnce, rememberedFacts } from '../../src/system/ffmpeg-probe.js';
import { cacheFolder } from '../../src/system/folders.js';
import { scriptedFfmpeg } from '../support/ffmpeg.js';

/** A stand-in that describes itself, and notes each run. */
function build(libavformat, encoder = 'flac') {
  const text = `ffmpeg version x\n  libavformat ${libavformat}. 1.100\n A....D ${encoder} Text`;
  return scriptedFfmpeg(`echo >> "$0.runs"; echo '${text}'`);
}

const runs = (path) => (existsSync(`${path}.runs`) ? readFileSync(`${path}.runs`).length : 0);
const putOnPath = (...paths) =>
  vi.stubEnv('PATH', paths.map((path) => dirname(path)).join(delimiter));

beforeEach(() => vi.stubEnv('CHAINPLAY_FFMPEG', ''));
afterEach(() => vi.unstubAllEnvs());

test('finding runs nothing, and a later probe moves an old build behind a recent one', async () => {
  const [old, recent] = [build(58), build(62)];
  putOnPath(old, recent);
  expect(findFfmpeg().path).toBe(old);
  expect([runs(old), runs(recent)]).toEqual([0, 0]);
  await expect.poll(() => findFfmpeg().path, { timeout: 30_000, interval: 500 }).toBe(recent);
  expect(runs(old)).toBe(1);
});

test('CHAINPLAY_FFMPEG is first however old, and PATH is next', async () => {
  const [old, recent] = [build(58), build(62)];
  putOnPath(recent);
  vi.stubEnv('CHAINPLAY_FFMPEG', old);
  await probeOnce(old);
  expect(findFfmpeg().path).toBe(old);
  expect(await chooseFfmpeg({ except: [old] })).toBe(recent);
});

test('an encoder comes from the first build that has it', async () => {
  const [first, second] = [build(62), build(62, 'rare')];
  putOnPath(first, second);
  expect(await chooseFfmpeg({ encoder: 'flac' })).toBe(first);
  expect(await chooseFfmpeg({ encoder: 'rare' })).toBe(second);
  await expect(chooseFfmpeg({ encoder: 'absent' })).rejects.toThrow(/encoder absent/);
});

test('the cache recovers from damage, and forgets a program that has changed', async () => {
  mkdirSync(cacheFolder(), { recursive: true });
  writeFileSync(join(cacheFolder(), 'ffmpeg.json'), '{"version":');
  const path = build(62);
  await probeOnce(path);
  expect(rememberedFacts(path)).toMatchObject({ isRecent: true, encoders: ['flac'] });
  appendFileSync(path, '\n');
  expect(rememberedFacts(path)).toBeUndefined();
});
