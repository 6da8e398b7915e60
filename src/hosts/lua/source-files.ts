import { resolve } from 'node:path';
import { isLuaFile, readForLua } from './files.js';

/** A place as Lua words it: the file relative to the script's folder, its start cut if long. */
const PLACE = /(?:^|\t)(\.\.\.)?([^\n\t]*?\.lua):(\d+): /gi;

/** A script's code as it was at loading, so that a broken edit cannot reach a later instance. */
export class SourceFiles {
  private readonly folder: string;
  /** With those that it looked for and did not find. */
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

  /** Loading has ended: code that is first asked for later is read anew each time. */
  seal(): void {
    this.isSealed = true;
  }

  mention(word: RegExp): boolean {
    return [...this.sources.values()].some((bytes) => bytes && word.test(bytes.toString()));
  }

  /** `watch` hears of code that is not among `paths`. */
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

  /** One line of a Lua error, that starts with the full path of its file where it has one. */
  explain(message: string): string {
    // An error in a module's text comes after a line about `require`.
    const place = [...message.matchAll(PLACE)].at(-1);
    if (!place) return message;
    const [whole, cut, name, line] = place;
    const file = cut ? this.paths.find((path) => path.endsWith(name)) : resolve(this.folder, name);
    const [cause] = message.slice(place.index + whole.length).split('\n');
    return `${file ?? name}:${line}: ${cause.replace(/ not found:$/, ` not found in ${this.folder}`)}`;
  }
}
