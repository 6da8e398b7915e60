import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** Where the bytes go. */
export interface Target {
  /** `-` stands for stdout. */
  readonly path: string;
  /** A pipe or a device, which is written in place and never gone back over. */
  readonly isStream: boolean;
  /** Gives the finished file its name. */
  commit(): Promise<void>;
  /** Removes what was not committed. Never throws. */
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
  // Not made from the target's name, which may already be as long as a name can be.
  const path = join(dirname(final), `.chainplay-${Math.random().toString(36).slice(2)}.part`);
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
        // It is gone already, or its folder is.
      }
    },
  };
}
