import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { type BookRules, DEFAULT_BOOK_RULES, setBookRule } from './book-rules.js';
import { isRecord } from './checks.js';
import { defaultColumns, setColumns } from './column-names.js';
import { causeOf } from './errors.js';
import { configFolder, expandHome } from './folders.js';
import { type MpdSettings, setMpdSetting } from './mpd-settings.js';
import { LISTENBRAINZ_URL, type ReportSettings, setReportSetting } from './report-settings.js';
import { readTextFile } from './text-file.js';

/** Parsing gives up after this many invalid lines, since the file is probably not TOML. */
const MAX_BAD_LINES = 20;
const MAX_CHARACTERS = 1 << 20;

const COVER_PROTOCOLS = ['auto', 'kitty', 'sixel', 'iterm2', 'blocks'] as const;
/** How the screen draws a cover. With `auto`, it asks the terminal. */
export type CoverProtocol = (typeof COVER_PROTOCOLS)[number];

/** The user's config.toml. Invalid lines and settings are ignored, and listed in `problems`. */
export class Config {
  /** Maps a key to an action or command, in every view. */
  readonly keys: Record<string, string> = Object.create(null);
  /** Key bindings for single views, by the view's name. */
  readonly viewKeys: Record<string, Record<string, string>> = Object.create(null);
  readonly colors: Record<string, string> = Object.create(null);
  /** Absolute paths. */
  readonly library = { folders: [] as string[] };
  readonly screen = { cover: 'auto' as CoverProtocol };
  readonly mpd: MpdSettings = {};
  readonly columns = defaultColumns();
  readonly books: BookRules = { ...DEFAULT_BOOK_RULES };
  readonly listenbrainz: ReportSettings['listenbrainz'] = { url: LISTENBRAINZ_URL };
  readonly hooks: ReportSettings['hooks'] = {};
  /** Each has the form `config.toml:LINE: what is wrong`. */
  readonly problems: string[] = [];
  private readonly lines: string[];

  constructor(text = '') {
    this.lines = text.split(/\r\n?|\n/);
    for (const [name, table] of Object.entries(this.parseLeniently())) {
      if (
        !isRecord(table) ||
        ![
          'keys',
          'colors',
          'columns',
          'books',
          'hooks',
          'library',
          'listenbrainz',
          'mpd',
          'screen',
        ].includes(name)
      )
        this.addProblem(
          [name],
          `"${name}" is none of the tables [keys], [colors], [columns], [books], [hooks], [library], [listenbrainz], [mpd] and [screen]`,
        );
      else for (const [key, value] of Object.entries(table)) this.set(name, key, value);
    }
  }

  /** Records a mistake in the setting at `path`, such as `['keys', 'x']`. */
  addProblem(path: readonly string[], problem: string): void {
    this.problems.push(`config.toml:${this.lineOf(path)}: ${problem}`);
  }

  private set(table: string, key: string, value: unknown): void {
    const path = [table, key];
    if (table === 'library') this.setLibrary(key, value);
    else if (table === 'listenbrainz' || table === 'hooks') {
      const problem = setReportSetting(this, table, key, value);
      if (problem) this.addProblem(path, problem);
    } else if (table === 'screen') this.setScreen(key, value);
    else if (table === 'mpd') this.setMpd(key, value);
    else if (table === 'books' || table === 'columns') {
      const problem =
        table === 'books'
          ? setBookRule(this.books, key, value)
          : setColumns(this.columns, key, value);
      if (problem) this.addProblem(path, problem);
    } else if (table === 'colors')
      this.setText(this.colors, path, typeof value === 'number' ? String(value) : value);
    else if (!isRecord(value)) this.setText(this.keys, path, value);
    else {
      this.viewKeys[key] = Object.create(null);
      for (const [name, text] of Object.entries(value))
        this.setText(this.viewKeys[key], [...path, name], text);
    }
  }

  private setText(into: Record<string, string>, path: string[], value: unknown): void {
    const key = path[path.length - 1];
    if (typeof value === 'string') into[key] = value;
    else this.addProblem(path, `"${key}" takes text in quotes`);
  }

  private setLibrary(key: string, value: unknown): void {
    const folders = [value].flat();
    if (key !== 'folders') this.addProblem(['library', key], `[library] has folders, not "${key}"`);
    else if (folders.every((folder): folder is string => typeof folder === 'string'))
      this.library.folders = folders.map((folder) => resolve(configFolder(), expandHome(folder)));
    else this.addProblem(['library', key], 'folders takes a list of paths in quotes');
  }

  private setMpd(key: string, value: unknown): void {
    const problem = setMpdSetting(this.mpd, key, value);
    if (problem) this.addProblem(['mpd', key], problem);
  }

  private setScreen(key: string, value: unknown): void {
    const cover = COVER_PROTOCOLS.find((each) => each === String(value).toLowerCase());
    if (key !== 'cover') this.addProblem(['screen', key], `[screen] has cover, not "${key}"`);
    else if (cover) this.screen.cover = cover;
    else this.addProblem(['screen', key], `cover is one of ${COVER_PROTOCOLS.join(', ')}`);
  }

  /** Blanks each line that the parser refuses, so that the others still count. */
  private parseLeniently(): Record<string, unknown> {
    const { lines } = this;
    while (this.problems.length < MAX_BAD_LINES) {
      try {
        return parse(lines.join('\n'));
      } catch (error) {
        if (!(error instanceof TomlError)) throw error;
        const index = this.faultyLine(Math.min(error.line, lines.length) - 1);
        const cause = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
        this.problems.push(`config.toml:${index + 1}: ${cause}`);
        // Without its own server's address, a token would go to the default one.
        if (/^\s*url\b/.test(lines[index])) this.listenbrainz.url = '';
        if (/^\s*password\b/i.test(lines[index])) this.mpd.hasMistake = true;
        lines[index] = '';
      }
    }
    return {};
  }

  /**
   * Finds the first line after the longest valid prefix. The parser reports an unclosed list only
   * further down.
   */
  private faultyLine(noticed: number): number {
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

  /**
   * Finds a setting's line as the shortest prefix that defines it: the parser keeps no positions.
   */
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
    if (text.length > MAX_CHARACTERS) throw new Error('it is larger than 1 MiB');
    return new Config(text);
  } catch (error) {
    const config = new Config();
    const { code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    if (code !== 'ENOENT') config.problems.push(`${path}: ${causeOf(error)}`);
    return config;
  }
}
