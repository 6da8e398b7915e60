import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** This process's peak resident size. On Linux, `maxRSS` starts from the size of the parent. */
export function peakBytes() {
  const kib = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'latin1'))[1]
    : process.resourceUsage().maxRSS;
  return 1024 * kib;
}
