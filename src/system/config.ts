import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { isRecord } from './checks.js';
import { causeOf } from './errors.js';
import { configFolder, expandHome } from './folders.js';
import { readTextFile } from './text-file.js';

/** Past this many lines that are no TOML, the file is taken for something else. */
const MOST_BAD_LINES = 20;
const MOST_CHARACTERS = 1 << 20;

/** The user's config.toml. What is wrong in it is left out and told in `problems`. */
export class Config {
  /** Key → action or command, everywhere. */
  readonly keys: Record<string, string> = Object.create(null);
  /** The same for one view, by its name. */
  readonly viewKeys: Record<string, Record<string, string>> = Object.create(null);
  readonly colors: Record<string, string> = Object.create(null);
  /** Absolute paths. */
  readonly library = { folders: [] as string[] };
  /** Each as `config.toml:LINE: what is wrong`. */
  readonly problems: string[] = [];
  private readonly lines: string[];

  constructor(text = '') {
    this.lines = text.split(/\r\n?|\n/);
    for (const [name, table] of Object.entries(this.parseLeniently())) {
      if (!isRecord(table) || !['keys', 'colors', 'library'].includes(name))
        this.complain([name], `"${name}" is none of the tables [keys], [colors] and [library]`);
      else for (const [key, value] of Object.entries(table)) this.take(name, key, value);
    }
  }

  /** Notes a mistake in the setting at `path`, such as `['keys', 'x']`. */
  complain(path: readonly string[], problem: string): void {
    this.problems.push(`config.toml:${this.lineOf(path)}: ${problem}`);
  }

  private take(table: string, key: string, value: unknown): void {
    const path = [table, key];
    if (table === 'library') this.takeLibrary(key, value);
    else if (table === 'colors')
      this.takeText(this.colors, path, typeof value === 'number' ? String(value) : value);
    else if (!isRecord(value)) this.takeText(this.keys, path, value);
    else {
      this.viewKeys[key] = Object.create(null);
      for (const [name, text] of Object.entries(value))
        this.takeText(this.viewKeys[key], [...path, name], text);
    }
  }

  private takeText(into: Record<string, string>, path: string[], value: unknown): void {
    const key = path[path.length - 1];
    if (typeof value === 'string') into[key] = value;
    else this.complain(path, `"${key}" takes text in quotes`);
  }

  private takeLibrary(key: string, value: unknown): void {
    const folders = [value].flat();
    if (key !== 'folders') this.complain(['library', key], `[library] has folders, not "${key}"`);
    else if (folders.every((folder): folder is string => typeof folder === 'string'))
      this.library.folders = folders.map((folder) => resolve(configFolder(), expandHome(folder)));
    else this.complain(['library', key], 'folders takes a list of paths in quotes');
  }

  /** Blanks each line that the parser refuses, so that the others still count. */
  private parseLeniently(): Record<string, unknown> {
    const { lines } = this;
    while (this.problems.length < MOST_BAD_LINES) {
      try {
        return parse(lines.join('\n'));
      } catch (error) {
        if (!(error instanceof TomlError)) throw error;
        const index = this.culprit(Math.min(error.line, lines.length) - 1);
        const cause = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
        this.problems.push(`config.toml:${index + 1}: ${cause}`);
        lines[index] = '';
      }
    }
    return {};
  }

  /** An unclosed list is noticed only further down: the line at fault follows the last sound part. */
  private culprit(noticed: number): number {
    for (let index = noticed; index > 0; index--) if (this.parsed(index)) return index;
    return 0;
  }

  private parsed(lineCount: number): unknown {
    try {
      return parse(this.lines.slice(0, lineCount).join('\n'));
    } catch {
      return undefined;
    }
  }

  /** The parser keeps no positions, so this finds the shortest start of the file that has `path`. */
  private lineOf(path: readonly string[]): number {
    let line = 1;
    for (let count = 1; count <= this.lines.length; count++) {
      const start = this.parsed(count);
      if (path.reduce((table, key) => Object(table)[key], start) !== undefined) break;
      if (start) line = count + 1;
    }
    return line;
  }
}

/** Never rejects: a file that cannot be read counts as empty, with a problem. */
export async function readConfig(): Promise<Config> {
  const path = join(configFolder(), 'config.toml');
  try {
    const text = (await stat(path)).size === 0 ? '' : await readTextFile(path);
    if (text.length > MOST_CHARACTERS) throw new Error('it is larger than 1 MiB');
    return new Config(text);
  } catch (error) {
    const config = new Config();
    const { code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    if (code !== 'ENOENT') config.problems.push(`${path}: ${causeOf(error)}`);
    return config;
  }
}
