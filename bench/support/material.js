import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { noise, wav } from '../../test/support/signals.js';
import { timeCommand } from './race.js';

export const CHAINPLAY = [
  process.execPath,
  fileURLToPath(new URL('../../bin/chainplay.js', import.meta.url)),
];
export const SAMPLE_RATE = 44_100;

/** Noise that falls with frequency, so that FLAC packs it about as it does music. */
function musicLike(frames, seed) {
  const samples = noise(frames, seed, 0.03);
  for (let i = 1; i < frames; i++) samples[i] += 0.95 * samples[i - 1];
  return samples;
}

/** Writes music.flac, 16-bit stereo, into `folder`. */
export function writeMusic(folder, seconds) {
  const channels = [1, 2].map((seed) => musicLike(seconds * SAMPLE_RATE, seed));
  writeFileSync(join(folder, 'music.wav'), wav(channels, SAMPLE_RATE));
  timeCommand([...CHAINPLAY, 'render', 'music.wav', '--bits', '16', '-o', 'music.flac'], folder);
  rmSync(join(folder, 'music.wav'));
}

/** Ten peaking bands an octave apart. */
export const BANDS = Array.from({ length: 10 }, (_, i) => ({
  hz: 31.25 * 2 ** i,
  db: i % 2 ? -3 : 2,
  q: 1.41,
}));

/** Writes `BANDS` to bands.txt, as Equalizer APO text. */
export function writeBands(folder) {
  const lines = BANDS.map(({ hz, db, q }) => `Filter: ON PK Fc ${hz} Hz Gain ${db} dB Q ${q}\n`);
  writeFileSync(join(folder, 'bands.txt'), lines.join(''));
}

/** Noise that dies away by 60 dB, as a room does. */
export function roomResponse(taps, seed = 3) {
  return noise(taps, seed).map((value, i) => 0.02 * value * 0.001 ** (i / taps));
}
