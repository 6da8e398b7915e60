import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { UsageError } from '../system/errors.js';
import { realpath } from '../system/file-system.js';
import { MAX_TEXT_BYTES } from '../system/text-file.js';
import { TimeSlicer } from '../system/time-slicer.js';
import { checkUserFile, writeUserFile } from '../system/user-file.js';
import { type Entry, isUrl } from '../tags/entry.js';
import type { Placed } from './formats/item.js';
import { writeM3u } from './formats/m3u.js';
import { writePls } from './formats/pls.js';
import { writeXspf } from './formats/xspf.js';
import { formatByName } from './kinds.js';
import { MAX_ENTRIES } from './limits.js';

type Writer = (placed: Placed[]) => Iterable<string>;

const WRITERS: Record<string, Writer> = { m3u: writeM3u, pls: writePls, xspf: writeXspf };

interface WriteOptions {
  /** Replace the file if it exists. */
  force?: boolean;
}

/**
 * Throws a UsageError if `writePlaylist` would refuse `path`, so that no work is spent first.
 * Resolves to whether a file would be replaced.
 */
export async function checkPlaylistPath(path: string, { force }: WriteOptions): Promise<boolean> {
  if (!WRITERS[formatByName(path) ?? '']) {
    throw new UsageError(`${path}: a playlist's name must end in .m3u8, .m3u, .pls or .xspf`);
  }
  return checkUserFile(path, { force });
}

/** Uses a relative path for a file under the list's folder or its parent, as they move together. */
function locationFrom(folder: string, mayGoUp: boolean, path: string): string {
  if (isUrl(path)) return path;
  const steps = relative(folder, path);
  const ups = steps.split(sep).lastIndexOf('..') + 1;
  const isNear = steps && !isAbsolute(steps) && ups <= (mayGoUp ? 1 : 0);
  return (isNear ? steps : path).replaceAll(sep, '/');
}

/** Writes M3U8, PLS or XSPF by the extension of `path`, in UTF-8, whole or not at all. */
export async function writePlaylist(
  path: string,
  entries: readonly Entry[],
  options: WriteOptions = {},
): Promise<void> {
  await checkPlaylistPath(path, options);
  const folder = dirname(resolve(path));
  // If the folder is reached through a symbolic link, other players resolve `..` differently.
  const isDirect = (await realpath(folder).catch(() => folder)) === folder;
  const mayGoUp = isDirect && dirname(dirname(folder)) !== dirname(folder);
  const slicer = new TimeSlicer(new AbortController().signal);
  const placed: Placed[] = [];
  await slicer.each(entries, (entry) => {
    placed.push({ entry, location: locationFrom(folder, mayGoUp, entry.path) });
  });
  const parts: Buffer[] = [];
  let text = '';
  await slicer.each(WRITERS[formatByName(path) ?? ''](placed), (line) => {
    text += `${line}\n`;
    if (text.length < 65536) return;
    parts.push(Buffer.from(text));
    text = '';
  });
  const bytes = Buffer.concat([...parts, Buffer.from(text)]);
  if (bytes.length > MAX_TEXT_BYTES || entries.length > MAX_ENTRIES) {
    throw new Error(
      `${path}: it would exceed 64 MB or 1,000,000 entries, and could not be read back`,
    );
  }
  const hasMusic = entries.some(({ missing }) => !missing);
  const reasonToKeep = (): string | undefined =>
    hasMusic ? undefined : 'it exists, and the new list has nothing to play';
  await writeUserFile(path, bytes, { force: options.force, reasonToKeep });
}
