import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCli } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { deinterleave, wav } from '../../support/signals.js';

export const EFFECTS = fileURLToPath(new URL('effects.c', import.meta.url));

export function compile(source, library, ...flags) {
  execFileSync('cc', ['-shared', '-fPIC', '-w', ...flags, source, '-o', library, '-lm']);
  return library;
}

/** A `beforeEach` hook that builds `source` once, as test.so in the folder that `variable` names. */
export function withLibrary(source, variable) {
  let folder;
  return (context) => {
    needs(context, 'cc');
    folder ??= join(compile(source, join(scratch(), 'test.so')), '..');
    process.env[variable] = folder;
  };
}

/** Renders `samples` through `specs`. Adds the output's channels to the result, as `samples`. */
export async function render(samples, specs, { sampleRate, channels, cwd = scratch(), env } = {}) {
  const input = join(scratch({ 'in.wav': wav(samples, sampleRate, 32) }), 'in.wav');
  const filters = specs.flatMap((spec) => ['-f', spec]);
  const result = await runCli(['render', input, ...filters, '-o', '-'], { cwd, env });
  return { ...result, samples: deinterleave(result.bytes, channels ?? samples.length) };
}
