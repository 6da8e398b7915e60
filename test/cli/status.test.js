import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { needs, skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { flac, linesOf, SONG } from './fixtures.js';

const ERASE_LINE = '\r\x1b[K';

function needsTerminal(context) {
  skipUnless(context, process.platform === 'linux', "needs util-linux's script");
  needs(context, 'script');
}

/** The lines left on the screen at the end. */
const screenOf = (text) =>
  linesOf(text)
    .map((line) => line.split(ERASE_LINE).at(-1))
    .filter(Boolean);

test('without a terminal there is one plain line a track, on stderr', async () => {
  const tagged = flac(wav(numbered(44100)), { artist: 'Ünit', title: 'Hi\x1b[2J', album: 'One' });
  const cwd = scratch({ 'a\x1b[31m.wav': SONG, 'b.flac': tagged });
  const args = ['--output', 'null', 'a\x1b[31m.wav', 'a\x1b[31m.wav', 'b.flac'];
  const { status, stdout, stderr } = await runCli(args, { cwd });
  expect(linesOf(stderr)).toEqual([
    expect.stringMatching(/^Playing a\ufffd\[31m\.wav {2}\[0:00, .*44\.1 kHz, 16-bit, stereo]$/),
    expect.stringMatching(/^Playing a\ufffd/),
    'Playing Ünit - Hi\ufffd[2J (One)  [0:01, flac, 44.1 kHz, 16-bit, stereo]',
  ]);
  expect([status, stdout]).toEqual([0, '']);
});

test('with no sound device it says so, and plays on null', async () => {
  const { status, stderr } = await runCli(['song.wav'], { cwd: scratch({ 'song.wav': SONG }) });
  expect(stderr).toMatch(/no sound (device|card)[\s\S]*Playing song\.wav/);
  expect(status).toBe(0);
});

test('an output that was asked for and cannot open ends the run with its reason', async () => {
  const cwd = scratch({ 'song.wav': SONG });
  const { status, stderr } = await runCli(['song.wav', '--output', 'pulse'], { cwd });
  expect([status, linesOf(stderr)]).toEqual([1, [expect.stringMatching(/^chainplay: .*pulse/i)]]);
});

test('on a terminal the position is one line that fits, and is gone at the end', async (context) => {
  needsTerminal(context);
  const cwd = scratch({ 'song.wav': wav(numbered(66150)) });
  const { stdout } = await runCli(['--no-ui', '--output', 'null', 'song.wav'], {
    cwd,
    columns: 30,
  });
  const drawn = stdout.split(ERASE_LINE).filter((text) => text.includes(' / '));
  expect(drawn.at(-1)).toMatch(/^ {2}0:0\d \/ 0:01 \[=+-*]$/);
  expect(Math.max(...drawn.map((text) => text.length))).toBe(29);
  expect(screenOf(stdout)).toEqual([expect.stringMatching(/^Playing song\.wav/)]);
});

test('render shows its progress on a terminal, and nothing without one', async (context) => {
  const cwd = scratch({ 'a.wav': SONG, 'b.wav': SONG });
  const args = ['render', 'a.wav', 'b.wav', '--force', '-o', 'out.wav'];
  expect(await runCli(args, { cwd })).toMatchObject({ status: 0, stdout: '', stderr: '' });
  needsTerminal(context);
  const { stdout } = await runCli(args, { cwd, columns: 80 });
  expect(stdout).toMatch(/\[[=-]+] +\d+%/);
  expect(screenOf(stdout).at(-1)).toBe('Rendering b.wav (2 of 2)');
});

test('render refuses to write raw audio to a terminal', async (context) => {
  needsTerminal(context);
  const options = { cwd: scratch({ 'a.wav': SONG }), columns: 80 };
  const { status, stdout } = await runCli(['render', 'a.wav', '-o', '-'], options);
  expect([status, linesOf(stdout)]).toEqual([2, [expect.stringContaining('not the terminal')]]);
});
