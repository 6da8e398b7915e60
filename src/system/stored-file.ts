import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from './atomic-file.js';
import { isRecord } from './checks.js';
import { causeOf } from './errors.js';
import { stateFolder } from './folders.js';

export const STATE_VERSION = 1;

class NewerVersionError extends Error {}

/** Parses a stored object, and checks its version. */
export function parseVersioned(json: string): Record<string, unknown> {
  const data: unknown = JSON.parse(json);
  if (!isRecord(data) || !Number.isInteger(data.version)) throw new Error('it has no version');
  if (Number(data.version) > STATE_VERSION)
    throw new NewerVersionError('a newer chainplay wrote it');
  return data;
}

/** Checks the version of a JSON file, or of one that has a JSON object on each line. */
function checkVersion(text: string): void {
  const [firstLine] = text.split('\n', 1);
  parseVersioned(/^\{.*\}\s*$/.test(firstLine) ? firstLine : text);
}

/** One file of the saved state. A file that cannot be read is never overwritten. */
export class StoredFile {
  private readonly path: string;
  private readonly warn: (text: string) => void;
  /** Whether the file could not be read or set aside, so that writes are dropped. */
  isReadOnly = false;
  private wasRead = false;
  private hasFailed = false;

  constructor(name: string, warn: (text: string) => void, folder = stateFolder()) {
    this.path = join(folder, name);
    this.warn = warn;
  }

  /** Resolves to undefined when the file is missing, or when `parse` throws. */
  async read<T>(parse: (text: string) => T): Promise<T | undefined> {
    const { path } = this;
    this.wasRead = true;
    let text: string | undefined;
    try {
      text = await readFile(path, 'utf8');
      return parse(text.replace(/^\ufeff/, ''));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return undefined;
      const backup = `${path}.damaged-${new Date().toISOString().replace(/\D/g, '')}`;
      const isDamaged = text !== undefined && !(error instanceof NewerVersionError);
      this.isReadOnly =
        !isDamaged ||
        (await rename(path, backup).then(
          () => false,
          () => true,
        ));
      const outcome = this.isReadOnly
        ? 'it is left as it is, and not saved to'
        : `it is set aside as ${backup}`;
      this.warn(`${path} cannot be used (${causeOf(error)}); ${outcome}`);
      return undefined;
    }
  }

  /** Resolves to false if the write should be retried. Consecutive failures give one warning. */
  async write(content: string | AsyncIterable<string>): Promise<boolean> {
    if (!this.wasRead) await this.read(checkVersion);
    if (this.isReadOnly) return true;
    try {
      // The file is private because a stream's URL may contain a password.
      await writeAtomically(this.path, content, 0o600);
      this.hasFailed = false;
    } catch (error) {
      if (!this.hasFailed) this.warn(`cannot save ${this.path}: ${causeOf(error)}`);
      this.hasFailed = true;
    }
    return !this.hasFailed;
  }
}
