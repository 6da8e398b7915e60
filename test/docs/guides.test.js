import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { resultsOf } from '../support/conformance.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise, wav } from '../support/signals.js';
import { typeErrors } from './typecheck.js';

const song = [noise(22_050, 1, 0.4), noise(22_050, 2, 0.4)];

function blocksOf(page, language) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const blocks = text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'));
  return [...blocks].map(([, code]) => code);
}

/** A reader with a song and nothing else. A decoder goes by content, so WAV may be called FLAC. */
function newcomer() {
  const cwd = scratch({ 'song.flac': wav(song) });
  const chainplay = async (...args) => {
    const result = await runCli(args, { cwd, env: { XDG_CONFIG_HOME: cwd } });
    expect(result.status, result.stdout + result.stderr).toBe(0);
    return result;
  };
  const type = async (block) => {
    let result;
    for (const line of block.trim().split('\n'))
      result = await chainplay(...line.split(' ').slice(1));
    return result;
  };
  const samplesOf = async (file) =>
    deinterleave((await chainplay('render', file, '-o', '-')).bytes);
  return { cwd, chainplay, type, samplesOf };
}

test('the first-filter guide leads from nothing to an echo', async () => {
  const { cwd, type, samplesOf } = newcomer();
  const [[start, finish, ...moreShell], [echo, ...moreCode]] = ['sh', 'ts'].map((language) =>
    blocksOf('plugins/first-filter.md', language),
  );
  expect([...moreShell, ...moreCode]).toEqual([]);
  const file = join(cwd, 'chainplay/plugins/mine.ts');
  await type(start);
  expect(readFileSync(file, 'utf8')).toContain('default: 600');

  writeFileSync(file, echo);
  expect(typeErrors(join(file, '..'))).toBe('');
  await type(finish);
  const [left] = await samplesOf('echoed.flac');
  const at = (i) => song[0][i] ?? 0;
  const expected = Float32Array.from({ length: 33_075 }, (_, i) => at(i) + 0.3 * at(i - 11_025));
  expect(maxDifference(left, expected)).toBeLessThan(1e-4);

  writeFileSync(file, echo.replace('reset()', 'unused()'));
  expect((await resultsOf(file)).reset.status).toBe('fail');
});

test("the library page's unit test passes for the guide's echo, and fails for another", () => {
  const [unitTest] = blocksOf('plugins/api.md', 'js');
  const [echo] = blocksOf('plugins/first-filter.md', 'ts');
  const cwd = scratch({ 'test.js': unitTest, 'node_modules/.keep': '' });
  symlinkSync(
    resolve(import.meta.dirname, '../..'),
    join(cwd, 'node_modules/chainplay'),
    'junction',
  );
  const runWith = (filter) => {
    writeFileSync(join(cwd, 'mine.ts'), filter);
    // Node 20 cannot import TypeScript, so this does what a test runner would.
    const options = { bundle: true, packages: 'external', format: 'esm', outfile: 'test.mjs' };
    buildSync({ ...options, absWorkingDir: cwd, entryPoints: ['test.js'] });
    execFileSync(process.execPath, ['test.mjs'], { cwd, stdio: 'pipe' });
  };
  runWith(echo);
  expect(() => runWith(echo.replace('0.25', '0.3'))).toThrow('AssertionError');
});

test("the reference's filter type-checks, passes the check and takes the SPEC shown", async () => {
  const { cwd, chainplay, type, samplesOf } = newcomer();
  const [[command], [trim, ...moreCode]] = ['sh', 'ts'].map((language) =>
    blocksOf('plugins/reference.md', language),
  );
  expect(moreCode).toEqual([]);
  await chainplay('plugins', 'new', './trim.ts');
  writeFileSync(join(cwd, 'trim.ts'), trim);
  expect(typeErrors(cwd)).toBe('');
  const results = Object.values(await resultsOf(join(cwd, 'trim.ts')));
  expect(results.filter(({ status }) => status !== 'pass')).toEqual([]);
  expect((await type(command)).stderr).toContain('hall: 22050 frames');
  const [left, right] = await samplesOf('trimmed.flac');
  expect(
    maxDifference(
      left,
      song[0].map((x) => x * 10 ** (-12 / 20)),
    ),
  ).toBeLessThan(1e-4);
  expect(maxDifference(right, song[1])).toBeLessThan(1e-4);
});
