// What Linux tells of the processes that a run has started.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

const PAGE_BYTES = 4096;
const ROLES = [
  ['ffmpeg filter', /ffmpeg\0.*\0pipe:0\0-af\0/s],
  ['decoder', /ffmpeg\0/],
  ['compiler', /esbuild/],
  ['sandbox', /native\/child/],
  ['scanner', /scan\/main/],
  ['library', /service\/main/],
];

/** Nothing for a process that has ended. */
function describe(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ').at(-1).split(' ');
    const [parent, session, started, pages] = [1, 3, 19, 21].map((at) => Number(fields[at]));
    const megabytes = (pages * PAGE_BYTES) / 1e6;
    return { pid: Number(pid), isZombie: fields[0] === 'Z', parent, session, started, megabytes };
  } catch {
    return undefined;
  }
}

function withDetails(found, rootRole) {
  try {
    const line = readFileSync(`/proc/${found.pid}/cmdline`, 'latin1');
    const role = rootRole ?? ROLES.find(([, pattern]) => pattern.test(line))?.[0] ?? 'other';
    return [{ ...found, role, descriptors: readdirSync(`/proc/${found.pid}/fd`).length }];
  } catch {
    return [];
  }
}

/** What each descriptor of a process leads to, without the numbers of pipes and sockets. */
export function openFiles(pid) {
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`).replace(/:\[\d+\]$/, '');
    } catch {
      return [];
    }
  });
}

/** A process and all that comes from it, remembered so that orphans are still known. */
export class Family {
  #root;
  #role;
  /** The start time by process id, since ids are used again. */
  #known = new Map();

  constructor(pid, role) {
    this.#root = pid;
    this.#role = role;
    this.#known.set(pid, describe(pid)?.started);
  }

  /** Those that are there now, as `{ pid, role, isZombie, megabytes, descriptors }`. */
  members() {
    const all = readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      .flatMap((pid) => describe(pid) ?? [])
      .sort((a, b) => a.started - b.started);
    const members = new Map();
    for (const each of all) {
      const isKnown = this.#known.get(each.pid) === each.started;
      if (isKnown || members.has(each.parent) || each.session === this.#root)
        members.set(each.pid, each);
    }
    this.#known = new Map([...members.values()].map(({ pid, started }) => [pid, started]));
    return [...members.values()].flatMap((each) =>
      withDetails(each, each.pid === this.#root ? this.#role : undefined),
    );
  }

  /** Kills the members for which `isChosen` holds, and returns how many. */
  kill(isChosen = () => true) {
    return this.members().filter((member) => {
      try {
        return !member.isZombie && isChosen(member) && process.kill(member.pid, 'SIGKILL');
      } catch {
        return false;
      }
    }).length;
  }
}
