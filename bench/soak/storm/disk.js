// A small disk that only this run can see: a tmpfs in a mount namespace of its own.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const DISK_BYTES = 8 * 2 ** 20;
const UNSHARE = ['--user', '--map-root-user', '--mount'];
const isInside = process.env.CHAINPLAY_STORM_NAMESPACE === String(process.ppid);

/** Runs this command again in such a namespace and exits, unless it is in one or can have none. */
export async function enterNamespace() {
  if (isInside || spawnSync('unshare', [...UNSHARE, 'true']).status !== 0) return;
  const env = { ...process.env, CHAINPLAY_STORM_NAMESPACE: String(process.pid) };
  const child = spawn('unshare', [...UNSHARE, ...process.argv], { env, stdio: 'inherit' });
  process.on('SIGINT', () => {}).on('SIGTERM', () => child.kill());
  const [status] = await once(child, 'exit');
  process.exit(status ?? 1);
}

/** Makes the folder `path`. Where no disk can be mounted on it, there is no `fill`. */
export function makeDisk(path) {
  mkdirSync(path);
  const words = ['-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'storm', path];
  if (!isInside || spawnSync('mount', words).status !== 0) return { close() {} };
  const ballast = join(path, 'ballast');
  return {
    fill() {
      try {
        writeFileSync(ballast, Buffer.alloc(DISK_BYTES));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(ballast, { force: true }),
    close: () => execFileSync('umount', ['--lazy', path]),
  };
}
