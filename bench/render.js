// Whole processes, from start to exit, turning five minutes of stereo FLAC into raw float32.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wav } from '../test/support/signals.js';
import {
  BANDS,
  CHAINPLAY,
  roomResponse,
  SAMPLE_RATE,
  writeBands,
  writeMusic,
} from './support/material.js';
import { race } from './support/race.js';

const SECONDS = 300;
const TAPS = 65_536;

const chainplay = (...flags) => [...CHAINPLAY, 'render', 'music.flac', ...flags, '-o', '-'];
const sox = (...effects) => ({
  name: 'SoX',
  command: ['sox', 'music.flac', '-t', 'f32', '-', ...effects],
});
const ffmpeg = (...flags) => ({
  name: 'ffmpeg',
  command: ['ffmpeg', '-v', 'error', '-i', 'music.flac', ...flags, '-f', 'f32le', '-'],
});

function decoding() {
  return { name: 'no filter', command: chainplay(), peers: [sox(), ffmpeg()] };
}

function peakingBands(folder) {
  writeBands(folder);
  const graph = BANDS.map(({ hz, db, q }) => `equalizer=f=${hz}:t=q:w=${q}:g=${db}`);
  return {
    name: 'ten peaking bands',
    command: chainplay('-f', 'peq,file=bands.txt'),
    peers: [
      sox(...BANDS.flatMap(({ hz, db, q }) => ['equalizer', `${hz}`, `${q}q`, `${db}`])),
      // Left alone, ffmpeg would round to 16 bits after each band.
      ffmpeg('-af', ['aformat=fltp', ...graph].join(',')),
    ],
  };
}

/** afir at unit gain. Versions differ in how normalising is switched off, and 5.1 doubles. */
function plainAfir() {
  const help = spawnSync('ffmpeg', ['-h', 'filter=afir']).stdout ?? '';
  const afir = help.includes('irnorm') ? 'afir=irnorm=-1' : 'afir=gtype=none';
  const impulse = 'aevalsrc=not(n):d=0.1';
  const graph = `${impulse}[a];${impulse}[b];[a][b]${afir}`;
  const { stdout } = spawnSync('ffmpeg', ['-filter_complex', graph, '-f', 'f32le', '-']);
  return stdout?.length ? `${afir}:wet=${(1 / stdout.readFloatLE(0)).toFixed(3)}` : afir;
}

function convolution(folder) {
  // SoX takes one response for all channels, so the file's two are equal. Nobody gains by that.
  const taps = roomResponse(TAPS);
  writeFileSync(join(folder, 'room.wav'), wav([taps, taps], SAMPLE_RATE, 32));
  writeFileSync(join(folder, 'room.txt'), taps.join('\n'));
  return {
    name: '65,536-tap stereo response',
    command: chainplay('-f', 'convolver,file=room.wav'),
    peers: [
      // SoX takes the middle tap for time 0.
      { ...sox('fir', 'room.txt'), skippedSamples: 2 * (TAPS / 2 - 1) },
      ffmpeg('-i', 'room.wav', '-filter_complex', plainAfir()),
    ],
  };
}

export default async function render() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  try {
    writeMusic(folder, SECONDS);
    return [decoding, peakingBands, convolution].map((prepare) => {
      const work = prepare(folder);
      const name = `render ${SECONDS} s of FLAC, ${work.name}`;
      return race({ ...work, name, folder, samples: 2 * SECONDS * SAMPLE_RATE });
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
