// The CPU time of a process and its descendants, from /proc.
import { readdirSync, readFileSync } from 'node:fs';

/** A process may end between any two reads. */
function orElse(fallback, read) {
  try {
    return read();
  } catch {
    return fallback;
  }
}

export const procFile = (path) => orElse('', () => readFileSync(`/proc/${path}`, 'latin1'));

/** Adds up the CPU time of every thread that it has seen, also after the thread has ended. */
export class CpuMeter {
  processes = new Set();
  #root;
  #nanoseconds = new Map();

  constructor(pid) {
    this.#root = pid;
  }

  /** Returns the seconds used so far. */
  read() {
    this.#note(String(this.#root));
    return [...this.#nanoseconds.values()].reduce((a, b) => a + b, 0) / 1e9;
  }

  #note(pid) {
    for (const thread of orElse([], () => readdirSync(`/proc/${pid}/task`))) {
      this.processes.add(pid);
      const [running] = procFile(`${pid}/task/${thread}/schedstat`).split(' ');
      if (running) this.#nanoseconds.set(thread, Number(running));
      const children = procFile(`${pid}/task/${thread}/children`).match(/\d+/g) ?? [];
      for (const child of children) this.#note(child);
    }
  }
}
