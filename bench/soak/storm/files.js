// What the storm plays and loads: good files, odd ones and broken ones.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { END, midiFile, track } from '../../../test/decoders/midi-writer.js';
import { album } from '../../../test/library/music.js';
import { noise, numbered, wav } from '../../../test/support/signals.js';
import { SAMPLE_RATE } from '../../support/material.js';
import { render, writeMaterial } from '../material.js';

function tune(dice) {
  const notes = Array.from({ length: 40 }, () => {
    const [channel, key] = [dice.pick([0, 1, 9]), 36 + dice.below(48)];
    return [
      [0, 0xb0 | channel, dice.pick([1, 7, 64, 74]), dice.below(128)],
      [0, 0x90 | channel, key, 100],
      [dice.below(250), 0x80 | channel, key, 0],
    ];
  });
  return midiFile([track([0, 0xc0, dice.below(128)], ...notes.flat(), [0, ...END])]);
}

/** Writes book.mka, which has three chapters. */
function writeBook(folder) {
  const chapter = (i) => `[CHAPTER]\nTIMEBASE=1/1\nSTART=${4 * i}\nEND=${4 * i + 4}\ntitle=${i}\n`;
  const words = '-v error -i music.flac -f ffmetadata -i - -map_chapters 1 -c copy book.mka';
  const input = `;FFMETADATA1\n${[0, 1, 2].map(chapter).join('')}`;
  execFileSync('ffmpeg', words.split(' '), { cwd: folder, input });
}

/** Writes a few tagged albums into `root`, and returns their paths from there. */
export function writeLibrary(root) {
  const albums = ['Björk', 'R.E.M.', 'Nina Simone'].map((artist, i) => {
    const tags = { artist, album: `Album ${i}`, genre: 'Pop', year: 1970 + 10 * i, seconds: 3 };
    return album(`Album ${i}`, tags, ['One', 'Two', 'Three\nOK', 'Four']);
  });
  const files = albums.flatMap(Object.entries);
  for (const [name, content] of files) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return files.map(([name]) => name);
}

/** Writes them into `folder`, and returns the names that can be queued. */
export function writeFiles(folder, dice) {
  const at = (name) => join(folder, name);
  writeMaterial(folder, { seconds: 12, taps: 4096, seed: 1 });
  render(folder, 'music.flac', '--rate', '48000', '-o', 'music.ogg');
  render(folder, 'room.wav', '-o', 'short.m4a');
  writeBook(folder);
  mkdirSync(at('album'));
  mkdirSync(at('empty folder'));
  const cut = (name) => readFileSync(at(name)).subarray(0, 30_000);
  const cue = (number, time) => `TRACK 0${number} AUDIO\nINDEX 01 ${time}\n`;
  const files = {
    'numbered.wav': wav(numbered(30 * SAMPLE_RATE)),
    'mono.wav': wav([noise(4000)], 8000),
    'surround.wav': wav(Array(6).fill(noise(20_000)), 96_000),
    'one frame.wav': wav([noise(1), noise(1)]),
    'no frames.wav': wav([noise(0)]),
    'wild.wav': wav([Float32Array.of(Number.NaN, 1e30, -Infinity, 0.5)], SAMPLE_RATE, 32),
    'album/1 \x1b[31m"é\n.wav': wav([noise(9000), noise(9000, 2)]),
    'album/2.mid': tune(dice),
    'tune.mid': tune(dice),
    'cut.mid': tune(dice).subarray(0, 200),
    'cut.flac': cut('music.flac'),
    'cut.ogg': cut('music.ogg'),
    'empty.mp3': '',
    'text.flac': 'This is no music.\n',
    'image.cue': `FILE "music.mp3" MP3\n${cue(1, '00:00:00')}${cue(2, '00:00:20')}${cue(3, '00:02:00')}`,
    'loop.m3u': 'mono.wav\nloop.m3u\ngone.wav\ntune.mid\n',
    'long.m3u': 'one frame.wav\ngone.wav\n'.repeat(50),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content);
  const others = ['music.flac', 'music.mp3', 'music.mp3', 'music.ogg', 'music.ogg', 'short.m4a'];
  return [
    ...Object.keys(files),
    ...others,
    'book.mka',
    'book.mka',
    'album',
    'empty folder',
    'gone.flac',
  ];
}

/** Serves music well and badly on a free local port. Resolves to its addresses. */
export async function serveFiles(folder) {
  const mp3 = readFileSync(join(folder, 'music.mp3'));
  const answers = {
    '/whole.mp3': (response) => response.end(mp3),
    '/gone.mp3': (response) => response.writeHead(404).end(),
    '/dropped.mp3': (response) => response.write(mp3.subarray(0, 20_000), () => response.destroy()),
    '/stalled': (response) => response.writeHead(200, { 'icy-name': 'Radio' }).write(mp3),
  };
  const server = createServer(({ url }, response) =>
    (answers[url] ?? answers['/gone.mp3'])(response),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.keys(answers).map((path) => `http://127.0.0.1:${server.address().port}${path}`);
}
