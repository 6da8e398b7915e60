import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const SONG = wav(numbered(4410));
const FILES = {
  'in.wav': SONG,
  'album/z.wav': SONG,
  'l.m3u': 'in.wav',
  'long.m3u': 'in.wav\n'.repeat(20_000),
};

test.for([
  ['in.wav', 'raw', 'in.wav'],
  ['in.wav', 'file', 'link.wav'],
  ['l.m3u', 'raw', 'l.m3u'],
  ['long.m3u album', 'raw', 'album/z.wav'],
])('playing %s, the %s output does not replace %s', async ([inputs, output, path]) => {
  const cwd = scratch(FILES);
  symlinkSync('in.wav', join(cwd, 'link.wav'));
  const before = readFileSync(join(cwd, path));
  const args = [...inputs.split(' '), '--output', `${output},path=${path},force=on`];
  const { status, stderr } = await runCli(args, { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining('one of the inputs')]);
  expect(readFileSync(join(cwd, path)).equals(before)).toBe(true);
});

test('the next render removes what a killed one left', async () => {
  const cwd = scratch({ 'in.wav': SONG });
  const hidden = () => readdirSync(cwd).filter((name) => name.startsWith('.'));
  const inputs = Array(5000).fill('in.wav');
  const killed = startCli(['render', ...inputs, '-o', 'a.wav'], { cwd });
  await until(() => hidden().length > 0);
  killed.child.kill('SIGKILL');
  await killed.ended;
  expect(hidden()).toHaveLength(1);
  await runCli(['render', 'in.wav', '-o', 'b.wav'], { cwd });
  expect(hidden()).toEqual([]);
});
