import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { deinterleave } from '../support/signals.js';
import { FRAMES, runsIn, SONG, STACK, TAPE_OUTPUT, WHOLE_SONG } from './fixtures.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

async function taped(args) {
  const cwd = scratch({ 'song.wav': SONG, demo: SONG, 'tape.js': TAPE_OUTPUT });
  const result = await runCli(['--output', './tape.js', ...args], { cwd });
  expect(result.status).toBe(0);
  return readFileSync(join(cwd, 'tape.raw'));
}

test("--version prints the package's version", async () => {
  const { version } = JSON.parse(read('package.json'));
  expect(await runCli(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test.each(['--help', 'render --help', 'help plugins', 'plugins show --help', 'doctor --help'])(
  '%s has examples, and only flags that the manual has',
  async (call) => {
    const { status, stdout } = await runCli(call.split(' '));
    expect([status, stdout]).toEqual([0, expect.stringMatching(/Examples:\n {2}chainplay /)]);
    for (const flag of stdout.match(/--[a-z-]+/g))
      expect(read('docs/listening/commands.md')).toContain(flag);
  },
);

test.each([
  [[], /name something to play/],
  [['a.wav', '--shufle'], /unknown option.*\n.*--shuffle/],
  [['a.wav', '--volume', '101'], /0 to 100/],
  [['a.wav', '--volume', ''], /0 to 100/],
  [['a.wav', '--rate', '44.1'], /whole number from 1000/],
  [['a.wav', '--start', '1:99'], /\[\[h:]m:]s/],
  [['a.wav', '--repeat', 'twice'], /off, one, all/],
  [['a.wav', '--output', 'speaker'], /no output "speaker".*pulse/],
  [['pause'], /no file "pause".*chainplay ctl pause/],
  [['ctl'], /chainplay ctl --help/],
  [['a.wav', '-f', 'Plate'], /no filter "Plate".*ladspa:Plate/],
  [['render', 'a.wav'], /-o/],
  [['render', 'a.wav', '-o', 'b.wav', '--bits', '12'], /16, 24, 32f/],
  [['plugins', 'show', 'nope'], /no plugin "nope".*gain/],
])('the wrong call %j ends with status 2 and says what is allowed', async (args, message) => {
  const result = await runCli(args, { cwd: scratch() });
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toMatch(STACK);
});

test('--verbose adds the stack', async () => {
  expect((await runCli(['plugins', 'show', 'nope', '--verbose'])).stderr).toMatch(STACK);
});

test.each(['play demo', '-- demo', './demo'])(
  '%s plays a file named like a command',
  async (call) => {
    const result = await runCli(call.split(' '), { cwd: scratch({ demo: SONG }) });
    expect(result.stderr).toMatch(/^Playing demo {2}\[0:00/m);
    expect(result.status).toBe(0);
  },
);

test('--start skips into the first track only', async () => {
  const heard = runsIn(await taped(['--start', '0:00.05', 'song.wav', 'song.wav']));
  expect(heard.at(-1)).toEqual(WHOLE_SONG);
  expect(heard.at(-2)[1]).toBe(FRAMES - 1);
  expect(deinterleave(await taped(['--start', '0:00.05', 'song.wav']))[0].length).toBe(FRAMES / 2);
});

test('--volume 0 is silent from the first frame', async () => {
  const [, right] = deinterleave(await taped(['--volume', '0', 'song.wav']));
  expect([right.length, Math.max(...right)]).toEqual([FRAMES, 0]);
});

test('--rate and --crossfade set the length of a render', async () => {
  const args = ['song.wav', 'song.wav', '--rate', '48000', '--crossfade', '0.025', '-o', '-'];
  const { bytes } = await runCli(['render', ...args], { cwd: scratch({ 'song.wav': SONG }) });
  expect(Math.abs(bytes.length / 8 - 0.175 * 48000)).toBeLessThanOrEqual(1);
});
