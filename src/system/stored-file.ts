import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from './atomic-file.js';
import { isRecord } from './checks.js';
import { causeOf } from './errors.js';
import { stateFolder } from './folders.js';

export const STATE_VERSION = 1;

class NewerVersion extends Error {}

/** Parses a stored object, and checks its version. */
export function parseVersioned(json: string): Record<string, unknown> {
  const data: unknown = JSON.parse(json);
  if (!isRecord(data) || !Number.isInteger(data.version)) throw new Error('it has no version');
  if (Number(data.version) > STATE_VERSION) throw new NewerVersion('a newer chainplay wrote it');
  return data;
}

/** One file of the saved state. What it cannot read, it never writes over. */
export class StoredFile {
  private readonly path: string;
  private readonly warn: (text: string) => void;
  private isLeftAlone = false;
  private hasFailed = false;

  constructor(name: string, warn: (text: string) => void) {
    this.path = join(stateFolder(), name);
    this.warn = warn;
  }

  /** Resolves to nothing when the file is not there or `parse` throws. */
  async read<T>(parse: (text: string) => T): Promise<T | undefined> {
    const { path } = this;
    let text: string | undefined;
    try {
      text = await readFile(path, 'utf8');
      return parse(text.replace(/^\ufeff/, ''));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return undefined;
      const aside = `${path}.damaged-${new Date().toISOString().replace(/\D/g, '')}`;
      const isDamaged = text !== undefined && !(error instanceof NewerVersion);
      this.isLeftAlone =
        !isDamaged ||
        (await rename(path, aside).then(
          () => false,
          () => true,
        ));
      const outcome = this.isLeftAlone
        ? 'it is left as it is, and not saved to'
        : `it is set aside as ${aside}`;
      this.warn(`${path} cannot be used (${causeOf(error)}); ${outcome}`);
      return undefined;
    }
  }

  /** Resolves to whether there is no need to try again. A run of failures is told of once. */
  async write(content: string | AsyncIterable<string>): Promise<boolean> {
    if (this.isLeftAlone) return true;
    try {
      // A stream's address may hold a password.
      await writeAtomically(this.path, content, 0o600);
      this.hasFailed = false;
    } catch (error) {
      if (!this.hasFailed) this.warn(`cannot save ${this.path}: ${causeOf(error)}`);
      this.hasFailed = true;
    }
    return !this.hasFailed;
  }
}
