import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** The peak resident size in the text of a /proc status file. That of an ended process has none. */
export function peakBytesIn(status) {
  const found = /VmHWM:\s*(\d+)/.exec(status);
  return found ? 1024 * found[1] : undefined;
}

/** This process's peak resident size. On Linux, `maxRSS` starts from the size of the parent. */
export function peakBytes() {
  return existsSync(STATUS)
    ? peakBytesIn(readFileSync(STATUS, 'latin1'))
    : 1024 * process.resourceUsage().maxRSS;
}
