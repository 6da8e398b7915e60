import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openLocal } from '../../src/input/open-local.js';
import { album, music } from '../decoders/fixtures.js';
import { runCli, startCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

function piped(args, bytes) {
  const { child, ended } = startCli(args);
  child.stdin.end(bytes);
  return ended;
}

function fifo(context) {
  needs(context, 'mkfifo');
  const path = join(scratch(), 'fifo');
  execFileSync('mkfifo', [path]);
  return path;
}

async function readWhole(path, startSeconds) {
  const source = await openLocal(path, startSeconds);
  const bytes = Buffer.alloc(400_000);
  let filled = 0;
  for (let count = 1; count > 0; filled += count) {
    count = await source.read(bytes.subarray(filled), filled);
  }
  await source.close();
  return bytes.toString('latin1', 0, filled);
}

test.for([
  ['-', 'flac'],
  ['/dev/stdin', 'mp3'],
  ['-', 'm4a'],
])('render reads %s with %s as it reads the file', async ([input, extension]) => {
  const song = album(music(40_000));
  const [fromPipe, fromFile] = await Promise.all([
    piped(['render', input, '-o', '-'], song.bytes(extension)),
    runCli(['render', song.path(extension), '-o', '-']),
  ]);
  expect(fromPipe).toMatchObject({ status: 0, stderr: '' });
  expect(fromPipe.bytes.length).toBe(40_000 * 8);
  expect(fromPipe.bytes.equals(fromFile.bytes)).toBe(true);
});

test('MP3 files that follow each other in a pipe join without padding', async () => {
  const mp3 = album(music(20_000)).bytes('mp3');
  const { status, bytes } = await piped(['render', '-', '-o', '-'], Buffer.concat([mp3, mp3, mp3]));
  expect([status, bytes.length]).toEqual([0, 60_000 * 8]);
});

test('play reads standard input, from a start position', async () => {
  const args = ['-', '--output', 'raw', '--start', '0.25'];
  const { status, bytes } = await piped(args, album(music(24_000)).bytes('wav'));
  // The raw output writes 16-bit stereo at 44.1 kHz.
  expect([status, bytes.length]).toEqual([0, 0.25 * 44_100 * 4]);
});

test('an empty pipe is reported', async () => {
  const { status, stderr } = await piped(['render', '-', '-o', '-'], '');
  expect(status).toBe(1);
  expect(stderr).toMatch(/nothing came through the pipe/);
});

test('a FIFO can be opened again, and gives way to its next writer', async (context) => {
  const path = fifo(context);
  const text = Array.from({ length: 50_000 }, (_, i) => i).join();
  const [first] = await Promise.all([readWhole(path, 0), writeFile(path, text)]);
  expect(first === text).toBe(true);
  expect((await readWhole(path, 1)) === text).toBe(true);
  const writing = writeFile(path, 'next');
  await expect.poll(() => readWhole(path, 0), { timeout: 10_000 }).toBe('next');
  await writing;
});

test('waiting for a writer can be cancelled', async (context) => {
  await expect(openLocal(fifo(context), 0, AbortSignal.timeout(20))).rejects.toThrow();
});
