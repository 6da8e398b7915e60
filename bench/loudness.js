// Whole processes measuring an album: loudness and true peak, by track and for the album.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CHAINPLAY, writeMusic } from './support/material.js';
import { isInstalled, timeCommand } from './support/race.js';

const TRACKS = 6;
const SECONDS = 180;
const REPEATS = 3;
const AGREEMENT_LU = 0.1;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function measureAlbum(cwd, type) {
  const files = Array.from({ length: TRACKS }, (_, i) => `${i}.${type}`);
  for (const file of files) copyFileSync(join(cwd, `music.${type}`), join(cwd, file));
  const ours = [...CHAINPLAY, 'loudness', '--json', ...files];
  const theirs = ['loudgain', '--album', '--output-new', '--quiet', ...files];
  const [{ lufs }] = JSON.parse(execFileSync(ours[0], [...ours.slice(1, 4), files[0]], { cwd }));
  const { stdout } = spawnSync('loudgain', ['--output-new', '--quiet', files[0]], { cwd });
  const difference = Math.abs(lufs - /(\S+) LUFS/.exec(stdout)?.[1]);
  if (!(difference <= AGREEMENT_LU)) throw new Error(`loudgain differs by ${difference} LU`);
  const rounds = Array.from({ length: REPEATS }, () =>
    [ours, theirs].map((command) => timeCommand(command, cwd)),
  );
  const [value, other] = [0, 1].map((i) => median(rounds.map((round) => round[i])));
  return {
    name: `loudness of ${TRACKS} ${type} tracks of ${SECONDS} s`,
    value,
    unit: 's',
    peer: `loudgain ${other.toFixed(2)} s`,
    ratio: value / other,
    note: `median of ${REPEATS}; loudgain agrees to ${difference.toFixed(2)} LU`,
  };
}

export default async function loudness() {
  if (!isInstalled('loudgain')) throw new Error('loudgain is not installed');
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  try {
    writeMusic(folder, SECONDS);
    timeCommand([...CHAINPLAY, 'render', 'music.flac', '-o', 'music.mp3'], folder);
    return ['flac', 'mp3'].map((type) => measureAlbum(folder, type));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
