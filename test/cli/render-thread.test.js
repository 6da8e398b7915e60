import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';

const RATE = 8000;
const FRAMES = 200 * RATE;
/** Holds the render up at its start, so that the thread takes over in mid-track. */
const SLOW = `export default { name: 'slow', async init({ next }) {
  await new Promise((resolve) => setTimeout(resolve, 500));
  return { playSamples: (block) => next.playSamples(block) };
} };`;

test('a long FLAC file, which a render decodes in a thread, loses nothing', async (context) => {
  needs(context, 'flac');
  const cwd = scratch({ 'a.wav': wav(numbered(FRAMES), RATE), 'slow.mjs': SLOW });
  execFileSync('flac', ['-s', 'a.wav'], { cwd });
  const flac = readFileSync(join(cwd, 'a.flac'));
  writeFileSync(join(cwd, 'cut.flac'), flac.subarray(0, Math.floor(0.9 * flac.length)));
  writeFileSync(join(cwd, 'a.lst'), '#START 10\na.flac\n');
  const render = async (input) => {
    const result = await runCli(['render', input, '-f', 'slow.mjs', '-o', '-'], { cwd });
    return { ...result, runs: runs(frameNumbers(deinterleave(result.bytes))) };
  };
  const [whole, part, cut] = await Promise.all(['a.flac', 'a.lst', 'cut.flac'].map(render));
  expect([whole.status, whole.runs]).toEqual([0, [[0, FRAMES - 1]]]);
  expect([part.status, part.runs]).toEqual([0, [[10 * RATE, FRAMES - 1]]]);
  expect([cut.status, cut.runs.length]).toEqual([1, 1]);
  expect(cut.runs[0][1]).toBeGreaterThan(0.85 * FRAMES);
  expect(cut.stderr).toContain('cut.flac: it is truncated');
});
