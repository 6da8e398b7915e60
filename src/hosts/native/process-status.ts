import type { ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import koffi from 'koffi';
import { Crash } from '../../plugin-runtime/loaded-plugin.js';
import { isLinux, libc } from './libc.js';

/**
 * How long to wait for an exit status. A dying process closes its descriptors before it has one.
 */
const MAX_WAIT_MS = 100;
const MS_A_TICK = 10;
const CRASHES: Record<string, string> = {
  SIGSEGV: 'a segmentation fault',
  SIGBUS: 'a bus error',
  SIGABRT: 'an abort',
  SIGFPE: 'an arithmetic fault',
  SIGILL: 'an illegal instruction',
  SIGTRAP: 'a trap',
};

/** Reads a child's exit code or signal without reaping it, so that Node can still collect it. */
function peekExitStatus(pid: number): number | string | undefined {
  const [P_PID, CLD_EXITED, WNOHANG, WEXITED] = [1, 1, 1, 4];
  const WNOWAIT = isLinux ? 0x1000000 : 0x20;
  const info = new Int32Array(32);
  for (let ms = 0; ms < MAX_WAIT_MS; ms++) {
    if (libc.waitid(P_PID, pid, info, WEXITED | WNOHANG | WNOWAIT) !== 0) break;
    const [signal, , code] = info;
    const status = info[isLinux && koffi.sizeof('void *') === 8 ? 6 : 5];
    if (signal && code === CLD_EXITED) return status;
    if (signal) return Object.entries(constants.signals).find(([, n]) => n === status)?.[0];
    libc.poll(null, 0, 1);
  }
  return undefined;
}

export function crashOf(child: ChildProcess): Crash {
  const end = child.signalCode ?? child.exitCode ?? (child.pid && peekExitStatus(child.pid));
  if (end === undefined) return new Crash('its process stopped answering');
  if (typeof end === 'number') return new Crash(`it ended its process, with status ${end}`);
  return new Crash(
    CRASHES[end] ? `it crashed with ${CRASHES[end]} (${end})` : `its process was killed by ${end}`,
  );
}

/** Reads a process's state and CPU time from /proc, to tell a hung plugin from a starved one. */
export function activityOf(pid = 0): { isAsleep: boolean; cpuMs: number } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const ticks = Number(fields[11]) + Number(fields[12]);
    return { isAsleep: fields[0] === 'S', cpuMs: ticks * MS_A_TICK };
  } catch {
    return undefined;
  }
}
