import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { BIN, runCli } from '../support/cli.js';
import { needs, skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { ffmpeg, loudness, RATE, sine, stereoWav } from './material.js';

const PYTHON = '/usr/bin/python3';
const SCRIPT = fileURLToPath(new URL('tags.py', import.meta.url));
const GAIN = /^[^=]*(replaygain|r128)_/i;
const ENCODINGS = {
  'a.flac': [],
  'a.mp3': [],
  'v3.mp3': [],
  'a.ogg': ['-c:a', 'libvorbis'],
  'a.opus': [],
  'a.oga': ['-c:a', 'flac'],
  'a.m4a': ['-movflags', 'faststart'],
  'a.wv': [],
  'a.aiff': [],
  'bare.mp3': ['-id3v2_version', '0'],
  'bare.m4a': ['-movflags', 'frag_keyframe+empty_moov', '-frag_duration', '300000'],
  'bare.wv': ['-fflags', '+bitexact'],
  'bare.wav': [],
};

test('every format gets its gains and plays at them, and all else stays', async (context) => {
  needs(context, 'ffmpeg');
  const hasMutagen = spawnSync(PYTHON, ['-c', 'import mutagen']).status === 0;
  skipUnless(context, hasMutagen, 'needs python3-mutagen');
  const cwd = scratch({ 'in.wav': stereoWav(sine(-30, 2)) });
  const names = Object.keys(ENCODINGS);
  const mutagen = (verb, files) =>
    JSON.parse(execFileSync(PYTHON, [SCRIPT, verb, ...files], { cwd, maxBuffer: 2 ** 26 }));
  ffmpeg(cwd, '-i', 'in.wav', ...names.flatMap((name) => [...ENCODINGS[name], name]));
  mutagen(
    'fill',
    names.filter((name) => !name.startsWith('bare')),
  );
  for (const name of names) fs.chmodSync(join(cwd, name), 0o664);
  const inputs = names.flatMap((name) => ['-i', name]);
  const maps = names.flatMap((_, i) => ['-map', `${i}:a`]);
  const state = () => ({
    audio: String(ffmpeg(cwd, ...inputs, ...maps, '-f', 'streamhash', '-')),
    tags: mutagen('dump', names).map((tags) => tags.filter((tag) => !GAIN.test(tag))),
    modes: names.map((name) => fs.statSync(join(cwd, name)).mode),
  });
  const before = state();
  expect(await loudness(cwd, '--write', ...names)).toMatchObject({ status: 0, stderr: '' });
  expect(state()).toEqual(before);
  expect(mutagen('dump', names).map((tags) => tags.filter((tag) => GAIN.test(tag)).length)).toEqual(
    names.map((name) => (name === 'a.opus' ? 2 : 4)),
  );
  const { bytes } = await runCli(['render', ...names, '--replaygain', 'track', '-o', '-'], { cwd });
  const frames = bytes.length / 8 / names.length;
  for (const [index, name] of names.entries()) {
    const start = Math.round((index + 0.25) * frames);
    let power = 0;
    for (let i = 0; i < RATE; i++) power += bytes.readFloatLE(8 * (start + i)) ** 2 / RATE;
    expect(Math.abs(10 * Math.log10(2 * power) + 18), name).toBeLessThan(0.2);
  }
  const inodes = () => names.map((name) => fs.statSync(join(cwd, name)).ino);
  const written = inodes();
  await loudness(cwd, '--write', ...names);
  expect(inodes(), 'a second run replaces no file').toEqual(written);
});

test("Opus's tags add to its header gain, and may need another page", async (context) => {
  needs(context, 'opusenc', 'opusinfo', 'ffmpeg');
  const cwd = scratch({ 'in.wav': stereoWav(sine(-30, 2)) });
  // opusenc turns the album gain into a header gain of 6 dB. The comment nearly fills a page.
  ffmpeg(cwd, '-i', 'in.wav', '-metadata', 'REPLAYGAIN_ALBUM_GAIN=11 dB', 'in.flac');
  const encode = (length) => {
    const comment = `A=${'x'.repeat(length)}`;
    const args = ['--quiet', '--padding', '0', '--comment', comment, 'in.flac', 'a.opus'];
    execFileSync('opusenc', args, { cwd });
    return fs.readFileSync(join(cwd, 'a.opus'));
  };
  const short = encode(1);
  const tagBytes = short.indexOf('OggS', 60) - short.indexOf('OpusTags');
  const before = encode(255 * 255 - 10 - tagBytes);
  const { tracks } = await loudness(cwd, '--write', 'a.opus');
  expect(Math.abs(tracks[0].lufs + 24)).toBeLessThan(0.2);
  const pages = (bytes) => bytes.toString('latin1').split('OggS').length;
  expect(pages(fs.readFileSync(join(cwd, 'a.opus')))).toBe(pages(before) + 1);
  const info = String(execFileSync('opusinfo', ['a.opus'], { cwd }));
  expect(info).toContain('Playback gain: 6 dB');
  expect(info).not.toContain('WARNING');
  expect(/R128_TRACK_GAIN=(\S+)/.exec(info)[1] / 256).toBeCloseTo(-23 - tracks[0].lufs, 1);
});

test('links are followed, and a read-only or silent file is left alone', async () => {
  const [tone, silence] = [stereoWav(sine(-20)), stereoWav(sine(-Infinity))];
  const cwd = scratch({ 'a.wav': tone, 'locked.wav': tone, 'quiet/s.wav': silence });
  const path = (name) => join(cwd, name);
  fs.symlinkSync('a.wav', path('link.wav'));
  fs.linkSync(path('a.wav'), path('hard.wav'));
  fs.chmodSync(path('locked.wav'), 0o444);
  const inputs = ['link.wav', 'a.wav', 'locked.wav', 'quiet'];
  const { status, stderr } = await loudness(cwd, '--write', ...inputs);
  expect(status).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringContaining('hard links keep the old tags'),
    expect.stringContaining('locked.wav: it is read-only; the file is unchanged'),
  ]);
  expect(fs.lstatSync(path('link.wav')).isSymbolicLink()).toBe(true);
  expect(fs.readFileSync(path('a.wav')).includes('REPLAYGAIN_TRACK_GAIN')).toBe(true);
  expect(fs.readFileSync(path('locked.wav')).equals(tone)).toBe(true);
  expect(fs.readFileSync(path('quiet/s.wav')).equals(silence)).toBe(true);
});

test('a write that runs out of room leaves the file as it was, and nothing beside it', (context) => {
  needs(context, 'sh');
  const tone = stereoWav(sine(-20));
  const cwd = scratch({ 'a.wav': tone });
  const command = ['ulimit -f 100; exec "$@"', 'sh', process.execPath, BIN, 'loudness', '--write'];
  const { status, stderr } = spawnSync('sh', ['-c', ...command, 'a.wav'], { cwd });
  expect([status, String(stderr)]).toEqual([
    1,
    expect.stringContaining('too large; the file is unchanged'),
  ]);
  expect(fs.readdirSync(cwd)).toEqual(['a.wav']);
  expect(fs.readFileSync(join(cwd, 'a.wav')).equals(tone)).toBe(true);
});
