import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withDeEmphasis } from '../../dist/src/input/de-emphasis.js';
import { writePlaylist } from '../../dist/src/playlist/write.js';
import { formatQueue, parseQueue } from '../../dist/src/session/state-files.js';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, rms, sine, wav as wavOf } from '../support/signals.js';
import { expandAt, expandIn, sheet, touched, wav } from './expand.js';

const _ = undefined;
const render = async (cwd, ...inputs) =>
  (await runCli(['render', ...inputs, '-o', '-'], { cwd })).bytes;
const rawSheet = (file, type) => sheet(file).replace('WAVE', type);
const ffmpeg = (cwd, words) => execFileSync('ffmpeg', ['-v', 'error', ...words], { cwd });

describe('a raw image', () => {
  test('plays like the same audio in a WAV file, in either byte order', async () => {
    const audio = wav(3).subarray(44);
    const cwd = scratch({
      'a.wav': wav(3),
      'raw/a.bin': audio,
      'raw/a.cue': rawSheet('a.bin', 'BINARY'),
      'raw/b.img': Buffer.from(audio).swap16(),
      'raw/b.cue': rawSheet('b.img', 'motorola'),
      'converted.cue': rawSheet('a.bin', 'BINARY'),
    });
    const all = await render(cwd, 'a.wav', 'raw', 'converted.cue');
    const first = all.subarray(0, 3 * 44100 * 8);
    expect(all.equals(Buffer.concat([first, first, first, first]))).toBe(true);
    expect((await expandAt(cwd, 'raw/a.cue')).slices.at(-1)).toEqual(['raw/a.bin', 2.2, 3]);
  });

  test('never plays its data tracks, whatever their sector size', async () => {
    const cue = `FILE a.bin BINARY\nTRACK 1 MODE1/2048\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:1:0
      TRACK 3 MODE2/2352\nINDEX 0 0:2:0\nINDEX 1 0:4:0`;
    const { entries } = await expandIn({ 'a.cue': cue, 'a.bin': 'x' }, 'a.cue');
    const bytes = entries.map(({ start, end }) => [start, end].map((s) => Math.round(s * 176400)));
    expect(bytes).toEqual([[75 * 2048, 75 * 2048 + 75 * 2352]]);
  });
});

describe('pre-emphasis', () => {
  test.for([44100, 48000, 96000])('is undone by the 50/15 µs curve at %i Hz', async (rate) => {
    for (const hz of [100, 1000, 2000, 3000, 5000, 8000, 10000, 16000, 20000]) {
      const [tone, into] = [sine(rate / 5, hz, rate), new Float32Array(rate / 5)];
      const read = async ([channel]) => {
        channel.set(tone);
        return tone.length;
      };
      await withDeEmphasis({ format: { sampleRate: rate, channels: 1 }, read }).read([into]);
      const power = (seconds) => 1 + (2 * Math.PI * hz * seconds) ** 2;
      const db = 20 * Math.log10(rms(into.subarray(rate / 10)) / rms(tone));
      expect(Math.abs(db - 10 * Math.log10(power(15e-6) / power(50e-6))), `${hz}`).toBeLessThan(
        0.12,
      );
    }
  });

  test('is undone only in the tracks that are flagged', async () => {
    const tone = sine(3 * 44100, 10000);
    const cue = sheet('a.wav').replace('TITLE "One"', 'FLAGS DCP PRE');
    const cwd = scratch({ 'a.cue': cue, 'a.wav': wavOf([tone, tone]) });
    const [left] = deinterleave(await render(cwd, 'a.cue'));
    const db = (part) => 20 * Math.log10(rms(part) / rms(tone));
    expect(db(left.subarray(0, 97020))).toBeCloseTo(-7.6, 0);
    expect(db(left.subarray(97020))).toBeCloseTo(0, 2);
  });
});

test('PREGAP and POSTGAP add their silence', async () => {
  const cue = `${sheet('a.wav').replace('INDEX 00 00:01:00', 'PREGAP 00:00:15')}POSTGAP 00:01:00`;
  const cwd = scratch({ 'a.cue': cue, 'a.wav': wav(3) });
  const all = await render(cwd, 'a.wav', 'a.cue');
  const [whole, cut] = [all.subarray(0, 132300 * 8), 97020 * 8];
  const silence = (frames) => Buffer.alloc(frames * 8);
  const parts = [whole.subarray(0, cut), silence(8820), whole.subarray(cut), silence(44100)];
  expect(all.equals(Buffer.concat([whole, ...parts]))).toBe(true);
});

test('all that a sheet says outlasts the saved queue and each saved playlist', async () => {
  const head = 'REM DATE 1994\nREM GENRE Jazz\nREM DISCNUMBER 2\nREM COMPOSER "A. Writer"\n';
  const cue = `${head}${rawSheet('a.bin', 'MOTOROLA').replace('TRACK 02', 'TRACK 07')}FLAGS PRE\nPOSTGAP 0:1:0`;
  const { entries, folder } = await expandIn({ 'a.cue': cue, 'a.bin': wav(3) }, 'a.cue');
  const tags = { year: 1994, genre: 'Jazz', disc: 2, composer: 'A. Writer', track: 7 };
  expect(entries[1]).toMatchObject({ ...tags, rawFormat: 's16be', hasEmphasis: true, gapAfter: 1 });
  let saved = '';
  for await (const part of formatQueue(entries.map((entry) => ({ entry })))) saved += part;
  expect(parseQueue(saved).entries).toEqual(entries);
  for (const name of ['b.m3u8', 'b.pls', 'b.xspf']) {
    await writePlaylist(`${folder}/${name}`, entries);
    expect((await expandAt(folder, name)).entries).toEqual(entries);
  }
  const { stdout } = await runCli(['list', '--json', 'a.cue'], { cwd: folder });
  expect(JSON.parse(stdout)[1]).toMatchObject(tags);
});

describe('a sheet that is left over in a folder', () => {
  test('only fills in for whole files, and does not miss those that are gone', async (context) => {
    needs(context, 'ffmpeg');
    const track = (n) => `FILE ${n}.wav WAVE\nTRACK ${n} AUDIO\nTITLE Track${n}\nINDEX 1 0:0:0\n`;
    const cwd = scratch({ 'rip.cue': [1, 2, 3].map(track).join(''), '2.wav': wav(1) });
    ffmpeg(cwd, ['-i', '2.wav', '-metadata', 'title=Real', '1.flac']);
    const { stdout, status } = await runCli(['list', '--json', '.'], { cwd });
    expect(JSON.parse(stdout).map(({ title }) => title)).toEqual(['Real', 'Track2']);
    expect(status).toBe(0);
  });

  test('does not cut a song that has the name of its image', async () => {
    const files = { 'Album.cue': sheet('Album.ape'), 'Album.wav': wav(1) };
    expect((await expandIn(files, '.')).slices).toEqual([['Album.wav', _, _]]);
  });
});

test('a sheet in an APE tag splits its file, also in a folder', async (context) => {
  needs(context, 'ffmpeg');
  const cwd = scratch({ 'a.wav': wav(3) });
  const cue = `REM ${'long '.repeat(4000)}\n${rawSheet('image.bin', 'BINARY')}`;
  ffmpeg(cwd, ['-i', 'a.wav', '-metadata', 'title=T', '-metadata', `Cuesheet=${cue}`, 'a.wv']);
  rmSync(`${cwd}/a.wav`);
  const { entries } = await expandAt(cwd, '.');
  expect(entries.map(({ title, start, rawFormat }) => [title, start, rawFormat])).toEqual([
    ['One', 0, _],
    ['Two', 2.2, _],
  ]);
});

test('a folder has its downloads and the names that start with an ellipsis', async () => {
  const shown = ['...And Then/1.flac', '...Three.flac', 'a.webm', 'b.mp4'];
  const files = touched(...shown, '.Trash/1.flac', '._...Three.flac');
  expect((await expandIn(files, '.')).names.sort()).toEqual(shown);
});
