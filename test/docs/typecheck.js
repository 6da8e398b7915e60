import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const TSC = fileURLToPath(new URL('../../node_modules/.bin/tsc', import.meta.url));

/** What the TypeScript compiler prints for the project in `folder`: nothing, when all is well. */
export function typeErrors(folder, ...flags) {
  const { status, stdout, stderr } = spawnSync(TSC, ['-p', folder, ...flags], { encoding: 'utf8' });
  return stdout + stderr || (status === 0 ? '' : `tsc ended with ${status}`);
}
