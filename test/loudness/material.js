import { execFileSync } from 'node:child_process';
import { runCli } from '../support/cli.js';
import { wav } from '../support/signals.js';

export const RATE = 48_000;

/** A 997 Hz sine. In two channels, its loudness in LUFS is its peak level in dB. */
export const sine = (db, seconds = 1) =>
  Float32Array.from(
    { length: seconds * RATE },
    (_, i) => 10 ** (db / 20) * Math.sin((2 * Math.PI * 997 * i) / RATE),
  );

export const stereoWav = (samples) => wav([samples, samples], RATE);

export function ffmpeg(cwd, ...args) {
  return execFileSync('ffmpeg', ['-v', 'error', ...args], {
    cwd,
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
  });
}

export async function loudness(cwd, ...args) {
  const result = await runCli(['loudness', '--json', ...args], { cwd });
  return { ...result, tracks: JSON.parse(result.stdout) };
}
