import { execFile } from 'node:child_process';
import type { Stats } from 'node:fs';
import {
  access,
  constants,
  type FileHandle,
  open,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Reporter } from '../system/report.js';
import { removeLeftovers, temporaryName } from '../system/temporary-files.js';
import type { ReplayGain } from '../tags/replay-gain.js';
import { editsFor } from './formats/any-format.js';
import type { Edit, TaggedFile } from './formats/edit.js';

const COPY_BYTES = 2 ** 20;
const ANYONE_WRITES = 0o222;

interface WriteOptions {
  /** The file as it was before it was measured. */
  measured: Stats;
  signal: AbortSignal;
  reporter: Reporter;
}

const sweptFolders = new Set<string>();

function checkUnchanged(now: Stats, before: Stats): void {
  if (now.size !== before.size || now.mtimeMs !== before.mtimeMs)
    throw new Error('another program changed it meanwhile');
}

function taggedFile(handle: FileHandle, size: number): TaggedFile {
  return {
    size,
    async read(position, length) {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - position)));
      for (let at = 0; at < bytes.length; ) {
        const { bytesRead } = await handle.read(bytes, at, bytes.length - at, position + at);
        if (bytesRead === 0) throw new Error('another program shortened it meanwhile');
        at += bytesRead;
      }
      return bytes;
    },
  };
}

async function changesAnything(file: TaggedFile, edits: Edit[]): Promise<boolean> {
  for (const { start, end, bytes } of edits)
    if (!bytes.equals(await file.read(start, end - start))) return true;
  return false;
}

async function* edited(file: TaggedFile, edits: Edit[]): AsyncIterable<Buffer> {
  let at = 0;
  const last = { start: file.size, end: file.size, bytes: Buffer.alloc(0) };
  for (const { start, end, bytes } of [...edits, last]) {
    for (; at < start; at += COPY_BYTES) yield file.read(at, Math.min(COPY_BYTES, start - at));
    yield bytes;
    at = end;
  }
}

/** Copies what the system allows: only root can give a file away, and FAT has no modes. */
async function copyAttributes(from: string, to: string, copy: FileHandle): Promise<void> {
  const { uid, gid, mode } = await stat(from);
  // Node cannot reach access lists and extended attributes, but GNU cp can.
  const args = ['--attributes-only', '--preserve=mode,xattr', '--', from, to];
  if (process.platform === 'linux') await promisify(execFile)('cp', args).catch(() => {});
  await copy.chown(uid, gid).catch(() => copy.chown(-1, gid).catch(() => {}));
  await copy.chmod(mode).catch(() => {});
}

/** Writes an edited copy of `path` to `temporary`. Resolves to false if no edit is needed. */
async function writeCopy(
  path: string,
  temporary: string,
  gains: ReplayGain,
  { measured, signal }: WriteOptions,
): Promise<boolean> {
  const original = await open(path);
  try {
    const stats = await original.stat();
    const file = taggedFile(original, stats.size);
    const edits = await editsFor(file, gains);
    if (!(await changesAnything(file, edits))) return false;
    checkUnchanged(stats, measured);
    // A rename would replace a read-only file, and root passes any test of access.
    const isWritable = await access(path, constants.W_OK).then(
      () => stats.mode & ANYONE_WRITES,
      () => false,
    );
    if (!isWritable) throw new Error('it is read-only');
    const copy = await open(temporary, 'wx', 0o600);
    try {
      await writeFile(copy, edited(file, edits), { signal });
      await copyAttributes(path, temporary, copy);
      await copy.sync();
    } finally {
      await copy.close();
    }
    return true;
  } finally {
    await original.close();
  }
}

/** Stores gain tags in a file, or in the file that a link leads to, whole or not at all. */
export async function writeGains(
  link: string,
  gains: ReplayGain,
  options: WriteOptions,
): Promise<void> {
  if ((gains.trackDb ?? gains.albumDb) === undefined) return;
  const path = await realpath(link);
  const folder = dirname(path);
  if (!sweptFolders.has(folder)) await removeLeftovers(folder);
  sweptFolders.add(folder);
  const temporary = join(folder, temporaryName());
  try {
    if (!(await writeCopy(path, temporary, gains, options))) return;
    const stats = await stat(path);
    checkUnchanged(stats, options.measured);
    await rename(temporary, path);
    const text = 'its other hard links keep the old tags';
    if (stats.nlink > 1) options.reporter.log({ level: 'warn', source: link, text });
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error instanceof RangeError ? new Error('its tags are damaged', { cause: error }) : error;
  }
}
