import { homedir } from 'node:os';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { existsSync } from '../system/file-system.js';
import { configFolder } from '../system/folders.js';
import { parseVersioned, STATE_VERSION, StoredFile } from '../system/stored-file.js';
import { readTextFile } from '../system/text-file.js';

export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** Finds the desktop's music folder. In user-dirs.dirs, the home folder means that none is set. */
async function musicFolder(): Promise<string> {
  const text = await readTextFile(join(dirname(configFolder()), 'user-dirs.dirs')).catch(() => '');
  const lines = [...text.matchAll(/^[ \t]*XDG_MUSIC_DIR\s*=\s*"((?:[^"\\\n]|\\.)*)"/gm)];
  const named = lines.at(-1)?.[1].replace(/\\(.)/g, '$1') ?? process.env.XDG_MUSIC_DIR ?? '';
  const path = named.replace(/^\$(HOME|\{HOME\})(?=\/|$)/, homedir);
  const isNamed = isAbsolute(path) && resolve(path) !== resolve(homedir());
  return isNamed ? resolve(path) : join(homedir(), 'Music');
}

function parseChosen(json: string): string[] {
  const { folders } = parseVersioned(json);
  if (Array.isArray(folders) && folders.every((path) => typeof path === 'string')) return folders;
  throw new Error('it has no list of folders');
}

/** The library's folders: those in config.toml, and those added on the screen. */
export class Folders {
  private readonly configured: readonly string[];
  private readonly file: StoredFile;
  private chosen: string[] = [];
  /** The desktop's music folder, used until the user names a folder. */
  private fallback?: string;

  constructor(configured: readonly string[], warn: (text: string) => void) {
    this.configured = configured;
    this.file = new StoredFile('library.json', warn);
  }

  get all(): string[] {
    return this.fallback ? [this.fallback] : [...new Set([...this.configured, ...this.chosen])];
  }

  /** True while the default folder is in use. It is no error if that folder does not exist. */
  get isDefault(): boolean {
    return this.fallback !== undefined;
  }

  async load(): Promise<void> {
    const chosen = await this.file.read(parseChosen);
    this.chosen = chosen ?? [];
    if (!chosen && this.configured.length === 0) this.fallback = await musicFolder();
  }

  /** With `keepsDefault`, the default folder stays even if it is not there at present. */
  async add(folder: string, keepsDefault: boolean): Promise<void> {
    const { fallback } = this;
    const kept = fallback && (keepsDefault || existsSync(fallback)) ? [fallback] : this.chosen;
    await this.choose([...new Set([...kept, folder])]);
  }

  async remove(folder: string): Promise<void> {
    if (this.configured.includes(folder))
      throw new Error(`${folder} is named in config.toml; remove it there`);
    if (!this.all.includes(folder)) throw new Error(`${folder} is not a library folder`);
    await this.choose(this.chosen.filter((path) => path !== folder));
  }

  private async choose(folders: string[]): Promise<void> {
    this.chosen = folders;
    this.fallback = undefined;
    await this.file.write(`${JSON.stringify({ version: STATE_VERSION, folders })}\n`);
  }
}
