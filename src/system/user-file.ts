import type { Stats } from 'node:fs';
import { type Content, writeAtomically } from './atomic-file.js';
import { causeOf, UsageError } from './errors.js';
import { lstat, stat } from './file-system.js';

const STATS_AT_ONCE = 32;

/** When an existing file may be replaced. With no rules, it never is. */
export interface ReplaceRules {
  /** The user asked to replace the file, or the command always replaces its own kind of file. */
  force?: boolean;
  /** What to tell the user when the file exists and `force` is off. */
  advice?: string;
  /** Lists the files that the work reads. Not even `force` replaces one, under any of its names. */
  inputs?(): Iterable<string> | Promise<Iterable<string>>;
  /** Gives a reason to keep the existing file in spite of `force`. An empty file is not asked about. */
  reasonToKeep?(old: Stats): string | undefined | Promise<string | undefined>;
}

async function isAmong(file: Stats, paths: Iterable<string>): Promise<boolean> {
  const waiting = new Set(paths).values();
  let isFound = false;
  const search = async (): Promise<void> => {
    for (const path of waiting) {
      const other = await stat(path).catch(() => undefined);
      isFound ||= other?.dev === file.dev && other.ino === file.ino;
      if (isFound) return;
    }
  };
  await Promise.all(Array.from({ length: STATS_AT_ONCE }, search));
  return isFound;
}

/**
 * The guard on every path that the user names for writing. Throws a UsageError if writing `path`
 * would break `rules`, and otherwise resolves to whether a file is there.
 */
export async function checkUserFile(path: string, rules: ReplaceRules = {}): Promise<boolean> {
  const refusal = (reason: string): Error => new UsageError(`cannot write ${path}: ${reason}`);
  const old = await stat(path).catch(() => undefined);
  if (!old) {
    if (await lstat(path).catch(() => undefined)) throw refusal('it is a link to a missing file');
    return false;
  }
  if (!old.isFile()) throw refusal(old.isDirectory() ? 'it is a folder' : 'it is not a plain file');
  if (await isAmong(old, (await rules.inputs?.()) ?? [])) throw refusal('it is one of the inputs');
  if (!rules.force)
    throw new UsageError(`${path} ${rules.advice ?? 'exists; --force replaces it'}`);
  const reason = old.size > 0 && (await rules.reasonToKeep?.(old));
  if (reason) throw refusal(reason);
  return true;
}

/** Writes a file that the user named, whole or not at all, if `checkUserFile` allows it. */
export async function writeUserFile(
  path: string,
  content: Content,
  rules: ReplaceRules = {},
): Promise<void> {
  const exists = await checkUserFile(path, rules);
  await writeAtomically(path, content, undefined, !exists && !rules.force).catch((cause) => {
    throw new Error(`cannot write ${path}: ${causeOf(cause)}`, { cause });
  });
}
