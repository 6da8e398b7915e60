import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typeErrors } from '../docs/typecheck.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { bySample, filterFile } from './filters.js';

const plugins = (cwd, ...args) =>
  runCli(['plugins', ...args], { cwd, env: { XDG_CONFIG_HOME: cwd } });

test('a new filter passes every check, with the response of a one-pole low-pass', async () => {
  const cwd = scratch();
  expect((await plugins(cwd, 'new', 'mine')).stdout).toContain('-f mine');
  const { status, stdout } = await plugins(cwd, 'check', 'mine,cutoff=1000', '--json');
  const { passed, checks, response } = JSON.parse(stdout);
  expect({ status, passed }).toEqual({ status: 0, passed: true });
  expect(checks.map((check) => check.status)).toEqual(Array(11).fill('pass'));
  expect(response).toMatchObject({ isSteady: true, curves: [{ channels: [1, 2] }] });
  const pole = Math.exp((-2 * Math.PI * 1000) / 48_000);
  expect(response.curves[0].points.length).toBeGreaterThan(200);
  for (const { hz, db } of response.curves[0].points) {
    const power =
      (1 - pole) ** 2 / (1 - 2 * pole * Math.cos((2 * Math.PI * hz) / 48_000) + pole ** 2);
    expect(db).toBeCloseTo(10 * Math.log10(power), 2);
  }
});

test('the types of a new filter resolve, and catch a misspelt parameter', async () => {
  const cwd = scratch();
  await plugins(cwd, 'new', 'my things/it');
  const file = join(cwd, 'my things/it.ts');
  expect(typeErrors(join(file, '..'))).toBe('');
  writeFileSync(file, readFileSync(file, 'utf8').replace('params.cutoff', 'params.cutof'));
  expect(typeErrors(join(file, '..'))).toContain("'cutof' does not exist");
});

test("new writes JavaScript too, and leaves a project's settings alone", async () => {
  const cwd = scratch({ 'tsconfig.json': '{}' });
  expect((await plugins(cwd, 'new', "sub/it's mine.js")).stdout).toContain('"paths"');
  expect(readFileSync(join(cwd, 'tsconfig.json'), 'utf8')).toBe('{}');
  expect(existsSync(join(cwd, 'sub/tsconfig.json'))).toBe(false);
  expect((await plugins(cwd, 'show', "sub/it's mine.js")).stdout).toContain('cutoff');
});

test.for([
  ['./kept.ts', /exists already/],
  ['kept', /exists already/],
  ['gain', /built in/],
  ['two words', /letters, digits/],
  ['./', /is a folder/],
])('new refuses %s, and overwrites nothing', async ([name, reason]) => {
  const files = { 'kept.ts': '// mine', 'chainplay/plugins/kept.ts': '// mine' };
  const cwd = scratch(files);
  expect(await plugins(cwd, 'new', name)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(reason),
  });
  for (const file in files) expect(readFileSync(join(cwd, file), 'utf8')).toBe('// mine');
});

test('a failed check exits with 1, says what to change, and still plots each channel', async () => {
  const file = filterFile(
    `console.log('a is', params.a); ${bySample('past(64) / (1 + c)')}`,
    'params: { a: { min: 0, max: 1, default: 0.5 } },',
  );
  const { status, stdout, stderr } = await plugins(scratch(), 'check', file);
  expect(status).toBe(1);
  expect(stdout).toMatch(/FAILED +latency .*\n +Set latency to 64/);
  expect(stdout).toMatch(/channel 1\n.* 0 dB┤[⠁-⣿]+\n.*channel 2\n.*-6 dB┤[⠁-⣿]+\n/s);
  expect(stderr).toBe('sample: a is 0.5\n');
});

test('the plot shows the side signal, which is all that a widener changes', async () => {
  const file = filterFile(`return { playSamples(block) {
    const [left, right = left] = block.samples;
    for (let i = 0; i < block.frames; i++) {
      const side = (left[i] - right[i]) / 2;
      left[i] += side;
      right[i] -= side;
    }
    return next.playSamples(block);
  } };`);
  const { stdout } = await plugins(scratch(), 'check', file);
  expect(stdout).toMatch(/response\n.* 0 dB┤[⠁-⣿]+\n.*side signal.*\+6 dB┤[⠁-⣿]+\n/s);
});

test('show says what each program sets, and how to pick one', async () => {
  const extra =
    'params: { loud: { default: false } }, programs: { party: { loud: true }, plain: {} },';
  const { stdout } = await plugins(scratch(), 'show', filterFile('', extra));
  expect(stdout).toMatch(/program=party.*\n +party +loud=on\n +plain +the defaults/);
});

test.for([
  [
    'late.lua',
    `gpConfig = { type = "frx_lua_plugin", name = "late", numInChannels = 1, numOutChannels = 1 }
    function lcProcess(count) if count < 3 then error("too short") end end`,
    'in lcProcess, loop to numSamples',
  ],
  [
    'late.js',
    `export const filter_init = (f, params) => 0;
    export const filter_play_samples = (f, format, buf, len) => (len < 16 ? 0 : len);`,
    'filter_play_samples must take any len',
  ],
])('the advice for %s is in the words of its own format', async ([name, code, advice]) => {
  const { stdout } = await plugins(scratch({ [name]: code }), 'check', name);
  expect(stdout).toContain(advice);
  expect(stdout).not.toMatch(/block\.frames|next\.playSamples|reset\(\)/);
});
