import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { lstat, readdir, rm } from './file-system.js';

/** Captures the writer's process id and host. Older versions left out the host, or both. */
const TEMPORARY_FILE =
  /^\.chainplay-(?:(?<pid>\d+)-)?[a-z\d]+(?:@(?<host>[\w.-]*))?\.(?:tmp|part)$/;
/** When a writer cannot be looked up, its file counts as abandoned after this long unchanged. */
const ABANDONED_MS = 24 * 60 * 60 * 1000;

const ownHost = (): string => hostname().replace(/[^\w.-]/g, '_');

/** Names a temporary file so that `removeLeftovers` can tell whether its writer still runs. */
export function temporaryName(): string {
  return `.chainplay-${process.pid}-${Math.random().toString(36).slice(2)}@${ownHost()}.tmp`;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

async function removeIfAbandoned(path: string, pid: number | undefined): Promise<void> {
  const ageMs = Date.now() - (await lstat(path)).mtimeMs;
  const isOld = ageMs > ABANDONED_MS;
  // After a reboot, another program may have the writer's id.
  const isAbandoned = pid ? !isRunning(pid) || (isOld && ageMs > 1000 * uptime()) : isOld;
  if (isAbandoned) await rm(path, { recursive: true });
}

/**
 * Removes the temporary files that a killed chainplay left in `folder`. Another `pattern` must
 * capture the writer's `pid`. The promise never rejects.
 */
export async function removeLeftovers(folder: string, pattern = TEMPORARY_FILE): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const match = pattern.exec(name);
    if (!match) continue;
    const { pid, host = ownHost() } = match.groups ?? {};
    const localPid = pid && host === ownHost() ? Number(pid) : undefined;
    await removeIfAbandoned(join(folder, name), localPid).catch(() => {});
  }
}
