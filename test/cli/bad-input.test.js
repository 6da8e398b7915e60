import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { numbered, wav } from '../support/signals.js';
import { filterThat, flac, runsIn, SONG, STACK, TAPE_OUTPUT, WHOLE_SONG } from './fixtures.js';

/** Each resolves to the call's result, with the audio that came out as `bytes`. */
const COMMANDS = {
  render: (args, files) => runCli(['render', '-o', '-', ...args], { cwd: scratch(files) }),
  async play(args, files) {
    const cwd = scratch({ ...files, 'tape.js': TAPE_OUTPUT, 'tape.raw': '' });
    const result = await runCli(['--output', './tape.js', ...args], { cwd });
    return { ...result, bytes: readFileSync(join(cwd, 'tape.raw')) };
  },
};

describe.each(Object.entries(COMMANDS))('%s', (_, run) => {
  test('names each missing, empty or non-audio file with its cause, and goes on', async () => {
    const files = { 'empty.flac': '', 'words.mp3': 'no music\n'.repeat(500), 'song.wav': SONG };
    const result = await run(['gone.wav', 'empty.flac', 'song.wav', 'words.mp3'], files);
    expect(result.stderr).toMatch(/gone\.wav: .*no such file/);
    expect(result.stderr).toMatch(/empty\.flac: .*empty/);
    expect(result.stderr).toMatch(/words\.mp3: .*(audio|format)/);
    expect(result.stderr).not.toMatch(STACK);
    expect(runsIn(result.bytes)).toEqual([WHOLE_SONG]);
    expect(result.status).toBe(1);
  });

  test.each(['wav', 'flac'])('gives what a truncated %s holds, and names it', async (type) => {
    const source = wav(numbered(44100));
    const whole = type === 'wav' ? source : flac(source);
    const cut = whole.subarray(0, Math.floor(whole.length * 0.99));
    const result = await run([`cut.${type}`, 'song.wav'], {
      [`cut.${type}`]: cut,
      'song.wav': SONG,
    });
    expect(result.stderr).toMatch(/chainplay: .*cut\.\w+: .*(truncated|cut short|damaged|ends)/);
    const [[first, last], ...rest] = runsIn(result.bytes);
    expect([first, rest]).toEqual([0, [WHOLE_SONG]]);
    expect(last).toBeGreaterThan(30000);
    expect(result.status).toBe(1);
  });

  test('takes any file name', async () => {
    const names = ['-i.flac', 'pipe:0', 'a%20b%d.flac', 'Dvořák 交響曲.flac', "it's, $x\n.flac"];
    const song = flac(SONG);
    const result = await run(['--', ...names], Object.fromEntries(names.map((n) => [n, song])));
    expect(runsIn(result.bytes)).toEqual(names.map(() => WHOLE_SONG));
    expect(result.status).toBe(0);
  });

  test.each([
    ['nope', /no filter "nope".*gain/],
    ['gain,loud=1', /no parameter "loud".*db \(-120 to 40 dB\)/],
    ['gain,db=41', /db takes -120 to 40 dB, not "41"/],
    ['./gone.ts', /gone\.ts: no such file/],
    ['./broken.ts', /broken\.ts:2/],
  ])('refuses the filter %s before any sound', async (spec, message) => {
    const files = { 'song.wav': SONG, 'broken.ts': 'export default {\n  name: ,\n};' };
    const result = await run(['song.wav', '-f', spec], files);
    expect(result.stderr).toMatch(message);
    expect(result.stderr).not.toMatch(STACK);
    expect([result.status, result.bytes.length]).toEqual([2, 0]);
  });

  test('bypasses a filter that throws, names it, and loses no frame', async () => {
    const bomb = filterThat('bomb', 'block.samples[0].fill(0); throw new Error("bang")');
    const result = await run(['song.wav', '-f', './b.js'], { 'song.wav': SONG, 'b.js': bomb });
    expect(result.stderr).toMatch(/chainplay: bomb: .*bang/);
    expect(runsIn(result.bytes)).toEqual([WHOLE_SONG]);
    expect(result.status).toBe(1);
  });
});

test('play ends with status 1 when nothing can be played, even on repeat', async () => {
  const result = await COMMANDS.play(['--repeat', 'all', 'gone.wav']);
  expect([result.status, result.bytes.length]).toEqual([1, 0]);
});

describe("render's target", () => {
  test('is never one of the inputs, under any name', async () => {
    const cwd = scratch({ 'song.wav': SONG });
    symlinkSync('song.wav', join(cwd, 'link.wav'));
    for (const target of ['./song.wav', 'link.wav']) {
      const args = ['render', 'song.wav', '-f', 'gain,db=-6', '--force', '-o', target];
      const result = await runCli(args, { cwd });
      expect([result.status, result.stderr]).toEqual([2, expect.stringMatching(/input/)]);
    }
    expect(readFileSync(join(cwd, 'song.wav')).equals(SONG)).toBe(true);
  });

  test('is replaced only with --force', async () => {
    const cwd = scratch({ 'song.wav': SONG, 'out.wav': 'precious' });
    const args = ['render', 'song.wav', '--bits', '16', '-o', 'out.wav'];
    const refused = await runCli(args, { cwd });
    expect([refused.status, refused.stderr]).toEqual([2, expect.stringMatching(/out\.wav.*force/)]);
    expect(readFileSync(join(cwd, 'out.wav'), 'utf8')).toBe('precious');
    expect((await runCli([...args, '--force'], { cwd })).status).toBe(0);
    const audio = SONG.subarray(44);
    expect(readFileSync(join(cwd, 'out.wav')).subarray(-audio.length).equals(audio)).toBe(true);
  });

  test.each([
    ['gone.wav', 'out.wav', 1, /gone\.wav/],
    ['song.wav', 'out.xyz', 2, /out\.xyz.*flac/],
  ])('is not made when rendering %s to %s fails', async (input, target, status, message) => {
    const cwd = scratch({ 'song.wav': SONG });
    const result = await runCli(['render', input, '-o', target], { cwd });
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
    expect(readdirSync(cwd)).toEqual(['song.wav']);
  });
});
