import { resolve } from 'node:path';
import { isLuaFile, readForLua } from './files.js';

/** Matches `file:line: ` in a Lua error. Lua shortens a long path with a leading "...". */
const PLACE = /(?:^|\t)(\.\.\.)?([^\n\t]*?\.lua):(\d+): /gi;

/** A snapshot of a script's source files, so that a broken edit cannot affect a later instance. */
export class SourceFiles {
  private readonly folder: string;
  /** The contents by path, or undefined for a file that was looked for and not found. */
  private readonly sources = new Map<string, Uint8Array | undefined>();
  private isSealed = false;

  /** Throws when the script itself cannot be read. */
  constructor(file: string) {
    this.folder = resolve(file, '..');
    this.sources.set(file, readForLua(file));
  }

  get paths(): string[] {
    return [...this.sources.keys()];
  }

  /** Ends the snapshot. A file that is first requested later is read from disk each time. */
  seal(): void {
    this.isSealed = true;
  }

  contain(word: RegExp): boolean {
    return [...this.sources.values()].some((bytes) => bytes && word.test(bytes.toString()));
  }

  /** Reads a file. `watch` is called for each Lua file that is not in the snapshot. */
  read(path: string, watch?: (path: string) => void): Uint8Array | undefined {
    if (this.sources.has(path)) return this.sources.get(path);
    let bytes: Uint8Array | undefined;
    try {
      bytes = readForLua(path);
    } catch {
      // Lua is told that there is no such file.
    }
    if (isLuaFile(path) && this.isSealed) watch?.(path);
    else if (isLuaFile(path)) this.sources.set(path, bytes);
    return bytes;
  }

  /** Reduces a Lua error to one line, which starts with the file's full path if that is known. */
  explain(message: string): string {
    // Take the last location: a module's syntax error follows a line about `require`.
    const place = [...message.matchAll(PLACE)].at(-1);
    if (!place) return message;
    const [whole, cut, name, line] = place;
    const file = cut ? this.paths.find((path) => path.endsWith(name)) : resolve(this.folder, name);
    const [cause] = message.slice(place.index + whole.length).split('\n');
    return `${file ?? name}:${line}: ${cause.replace(/ not found:$/, ` not found in ${this.folder}`)}`;
  }
}
