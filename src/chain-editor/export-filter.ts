import type { Stats } from 'node:fs';
import { open } from '../system/file-system.js';
import { writeUserFile } from '../system/user-file.js';
import type { ChainEntry } from './chain-entry.js';
import { entryWithId } from './entry-list.js';
import { exportedText } from './file-values.js';

const SNIFFED_BYTES = 1024;

/** An export replaces only text, so that a mistyped path cannot cost a song or an impulse response. */
async function reasonToKeep(path: string, { mode }: Stats): Promise<string | undefined> {
  if ((mode & 0o222) === 0) return 'it is read-only';
  const file = await open(path, 'r');
  const { buffer, bytesRead } = await file
    .read(Buffer.alloc(SNIFFED_BYTES), 0, SNIFFED_BYTES, 0)
    .finally(() => file.close());
  const isUtf16 = [0xfffe, 0xfeff].includes(buffer.readUInt16BE(0));
  return isUtf16 || !buffer.subarray(0, bytesRead).includes(0)
    ? undefined
    : 'it is not a text file';
}

/** Writes a filter's settings to `path`, in the filter's own file format. */
export async function exportFilter(
  entries: readonly ChainEntry[],
  id: string,
  path: string,
  force: boolean,
): Promise<void> {
  const entry = entryWithId(entries, id);
  const text = await exportedText(entry.version, entry.setup.values);
  await writeUserFile(path, text, {
    force,
    inputs: () => entries.flatMap(({ version }) => version.loaded.files),
    reasonToKeep: (old) => reasonToKeep(path, old),
  });
}
