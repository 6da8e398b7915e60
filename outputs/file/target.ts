import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** The file, pipe or device that a recording is written to. */
export interface Target {
  /** `-` stands for stdout. */
  readonly path: string;
  /** Whether it is a pipe or a device, which is written in place and cannot seek. */
  readonly isStream: boolean;
  /** Moves the finished temporary file to its final name. */
  commit(): Promise<void>;
  /** Removes the temporary file. Never throws. */
  discard(): void;
}

function stream(path: string): Target {
  return { path, isStream: true, async commit() {}, discard() {} };
}

function refuseExisting(path: string): void {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return;
  throw Object.assign(new Error('it already exists; --force replaces it'), { code: 'EEXIST' });
}

/** Unlike a rename, a hard link fails when the name is taken. */
function moveWithoutReplacing(from: string, to: string): void {
  try {
    fs.linkSync(from, to);
  } catch {
    refuseExisting(to);
    // Some file systems, such as FAT, have no hard links.
    fs.renameSync(from, to);
  }
}

/**
 * The name leaves out the target's, which may be at the length limit. By its process id and host,
 * the player recognizes and removes a file that a kill left behind.
 */
function temporaryName(): string {
  const host = hostname().replace(/[^\w.-]/g, '_');
  return `.chainplay-${process.pid}-${Math.random().toString(36).slice(2)}@${host}.part`;
}

/** Checks that `name` may be written, and makes an empty temporary file beside it. */
export function openTarget(name: string, force: boolean): Target {
  if (name === '-') return stream(name);
  const old = fs.statSync(name, { throwIfNoEntry: false });
  if (old?.isDirectory() || name.endsWith('/')) throw new Error('it is a folder');
  if (old?.isBlockDevice() && !force) throw new Error('it is a disk; --force writes over it');
  if (old && !old.isFile()) return stream(name);
  if (!force) refuseExisting(name);
  // A symbolic link stays, and the file that it points to is replaced.
  const final = old
    ? fs.realpathSync.native(name)
    : join(fs.realpathSync.native(dirname(name)), basename(name));
  const path = join(dirname(final), temporaryName());
  fs.writeFileSync(path, '', { flag: 'wx', mode: old ? (old.mode & 0o777) | 0o600 : 0o666 });
  return {
    path,
    isStream: false,
    async commit() {
      const file = await open(path, 'r+');
      try {
        // Some file systems have no modes.
        if (old) await file.chmod(old.mode & 0o777).catch(() => {});
        await file.datasync();
      } finally {
        await file.close();
      }
      if (force) fs.renameSync(path, final);
      else moveWithoutReplacing(path, final);
      this.discard();
    },
    discard() {
      try {
        fs.unlinkSync(path);
      } catch {
        // The file or its folder is already gone.
      }
    },
  };
}
