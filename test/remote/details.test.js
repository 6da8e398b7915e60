import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { needs } from '../support/needs.js';
import { wav } from '../support/signals.js';

const SONG = wav([new Float32Array(60 * 8000)], 8000);

function withFlac(context, ...options) {
  needs(context, 'ffmpeg');
  const home = household({ 'plain.wav': SONG, 'list.m3u': 'plain.wav' });
  const tags = ['title=One', 'comment=A note', 'date=1999', 'REPLAYGAIN_TRACK_GAIN=-6.5 dB'];
  const input = ['-v', 'error', '-f', 'lavfi', '-i', 'sine=r=8000:d=60', ...options];
  execFileSync('ffmpeg', [...input, ...tags.flatMap((tag) => ['-metadata', tag]), 'a.flac'], {
    cwd: home.cwd,
  });
  return home;
}

test('details describes the current track, any track of the queue, and any file', async (context) => {
  const { start, cwd } = withFlac(context);
  const player = await start('daemon', '--output', 'null', 'a.flac', 'plain.wav');
  await player.statusWhen(({ track, queueLength }) => track && queueLength === 2);
  expect(await player.call('details')).toMatchObject({
    ...{ row: 1, title: 'One', year: 1999, comment: 'A note', codec: 'FLAC', duration: 60 },
    format: { sampleRate: 8000, channels: 1, bits: 16 },
    replayGain: { trackDb: -6.5 },
  });
  const details = (input) => player.call('details', { inputs: [input], cwd });
  expect(await details('plain.wav')).toMatchObject({ size: SONG.length, duration: 60 });
  const part = { path: 'a.flac', title: 'Part', start: 10, end: 25 };
  expect(await details(part)).toMatchObject({ title: 'Part', duration: 15, year: 1999 });
  await expect(details('.')).rejects.toThrow(/it is a folder/);
  await expect(details('list.m3u')).rejects.toThrow(/it is a playlist/);
  await expect(details('typo.flac')).rejects.toThrow(/typo\.flac/);
  rmSync(join(cwd, 'plain.wav'));
  const gone = await player.call('queue.details', { id: 2, row: true });
  expect(gone).toMatchObject({ row: 2, path: join(cwd, 'plain.wav'), fault: expect.any(String) });
});

test('the status says whether the output is bit-exact, and why not', async (context) => {
  const player = await withFlac(context).start('daemon', '--output', 'null', 'a.flac');
  await player.statusWhen(({ bitExact, tags }) => bitExact && tags.replayGain);
  await player.call('replaygain', { mode: 'track' });
  await player.call('chain.add', { spec: 'tempo' });
  await player.call('volume', { percent: 80 });
  expect(await player.call('status')).toMatchObject({
    bitExact: false,
    alterations: ['ReplayGain -6.5 dB', 'filter tempo', 'volume 80%'],
  });
  await player.call('chain.enable', { on: false });
  expect((await player.call('status')).alterations).not.toContain('filter tempo');
  await player.call('stop');
  expect(await player.call('status')).toMatchObject({ bitExact: null, alterations: [] });
});

test('a 32-bit float file is bit-exact, and a 32-bit integer file is not', async (context) => {
  const { start, cwd } = withFlac(context);
  for (const type of ['f32', 's32'])
    execFileSync(
      'ffmpeg',
      ['-v', 'error', '-i', 'a.flac', '-c:a', `pcm_${type}le`, `${type}.wav`],
      { cwd },
    );
  const player = await start('daemon', '--output', 'null', 'f32.wav', 's32.wav');
  await player.statusWhen(({ bitExact, queueLength }) => bitExact && queueLength === 2);
  await player.call('next');
  await player.statusWhen(({ alterations }) => alterations[0] === '32 bits rounded to float');
});

test.for([
  ['rate=8000,channels=1,bits=24', []],
  ['rate=8000,channels=1,bits=16', ['dithered to 16 bits']],
  ['rate=16000,channels=2,bits=32f', ['resampled to 16 kHz', 'remixed to 2 channels']],
])('a 24-bit track on an output with %s', async ([settings, expected], context) => {
  const { start } = withFlac(context, '-sample_fmt', 's32');
  const player = await start('daemon', '--output', `raw,path=out,pace=clock,${settings}`, 'a.flac');
  await player.statusWhen(({ bitExact }) => bitExact !== null);
  expect((await player.call('status')).alterations).toEqual(expected);
});
