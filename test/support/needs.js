import { spawnSync } from 'node:child_process';

/** Skips the running test with `reason`, or fails it where every test is required. */
export function skipUnless(context, condition, reason) {
  if (condition) return;
  if (process.env.CHAINPLAY_REQUIRE_ALL_TESTS) throw new Error(reason);
  context.skip(reason);
}

export function hasProgram(name) {
  return spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
}

/** Skips the running test unless every one of `programs` is installed. */
export function needs(context, ...programs) {
  for (const name of programs) skipUnless(context, hasProgram(name), `needs ${name} on PATH`);
}
