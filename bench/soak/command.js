import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

/** The command line's `--NAME NUMBER` for each of `defaults`. */
export function numbersAsked(defaults) {
  const names = Object.keys(defaults);
  try {
    const options = Object.fromEntries(names.map((name) => [name, { type: 'string' }]));
    const given = Object.entries(parseArgs({ options }).values).map(([name, text]) => {
      if (Number(text) > 0) return [name, Number(text)];
      throw new Error(`--${name} takes a number above 0`);
    });
    return { ...defaults, ...Object.fromEntries(given) };
  } catch (error) {
    const usage = names.map((name) => `--${name} ${defaults[name]}`).join(' ');
    console.error(`${error.message}\nThe defaults are ${usage}`);
    process.exit(2);
  }
}

/** Runs `trial(folder, signal)`, which resolves to what went wrong, and gives the verdict. */
export async function judge(trial) {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-stress-'));
  const interruption = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'])
    process.once(name, () => interruption.abort(new Error('it was interrupted')));
  const problems = await trial(folder, interruption.signal).catch((error) => [error.message]);
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  for (const problem of problems) console.log(`FAILED: ${problem}`);
  if (problems.length === 0) console.log('Passed.');
  process.exit(problems.length > 0 ? 1 : 0);
}
