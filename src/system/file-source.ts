import type { Stats } from 'node:fs';
import { constants, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Source } from '../plugin/index.js';
import { hasRawBytes } from './file-names.js';
import { open } from './file-system.js';

export const HEAD_BYTES = 4096;

/** A `Source` that can be closed. Decoders get only the `Source`; whoever opened it closes it. */
export interface OpenSource extends Source {
  /** Describes a local file as it was when opened. */
  readonly stats?: Stats;
  close(): Promise<void>;
}

/** A plugin or ffmpeg cannot open a name that is not UTF-8, so it gets the open file's own path. */
function plainPath(path: string, { fd }: FileHandle): string | undefined {
  if (!hasRawBytes(path)) return path;
  return process.platform === 'linux' ? `/proc/${process.pid}/fd/${fd}` : undefined;
}

async function describe(name: string, file: FileHandle): Promise<OpenSource> {
  const stats = await file.stat();
  if (stats.isDirectory()) throw new Error('it is a folder');
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size === 0) throw new Error('the file is empty');
  const read: Source['read'] = async (into, position) =>
    (await file.read(into, 0, into.length, position)).bytesRead;
  const head = new Uint8Array(HEAD_BYTES);
  return {
    name,
    path: plainPath(resolve(name), file),
    size: stats.size,
    stats,
    seekable: true,
    head: head.subarray(0, await read(head, 0)),
    read,
    close: () => file.close(),
  };
}

/** Opens a local file for a decoder. */
export async function openFileSource(path: string): Promise<OpenSource> {
  // Without O_NONBLOCK, opening a FIFO would wait for a writer for ever.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    return await describe(path, file);
  } catch (error) {
    await file.close();
    throw error;
  }
}
