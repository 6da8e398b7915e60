import { basename, sep } from 'node:path';
import type { Collection } from '../../library/collection.js';
import { isWithin } from '../../library/folders.js';
import { realpath } from '../../system/file-system.js';
import type { Entry } from '../../tags/entry.js';
import { Ack } from './ack.js';
import { type Lines, oneLine } from './reply.js';
import { songLines } from './song.js';

/** A folder of the library, and the URI of that folder. */
export interface Root {
  path: string;
  uri: string;
}

/** A single folder is the top of the tree. Several lie side by side, each under its own name. */
function rootsOf(folders: readonly string[]): Root[] {
  const outermost = folders.filter(
    (path) => !folders.some((other) => other !== path && isWithin(path, other)),
  );
  if (outermost.length === 1) return [{ path: outermost[0], uri: '' }];
  const roots: Root[] = [];
  for (const path of outermost) {
    const name = asUri(basename(path)) || 'root';
    let uri = name;
    for (let n = 2; roots.some((root) => root.uri === uri); n++) uri = `${name} (${n})`;
    roots.push({ path, uri });
  }
  return roots;
}

/** Replaces what the protocol cannot carry: line breaks, and the bytes of a name that is not UTF-8. */
const asUri = (path: string): string =>
  oneLine(sep === '/' ? path : path.replaceAll(sep, '/')).replace(/\p{Surrogate}/gu, '\ufffd');

/**
 * One revision of the library, as MPD's tree of URIs. A client's URI is only ever looked up here,
 * and never joined to a path, so it cannot name a file that the library does not hold.
 */
export class Database {
  readonly collection: Collection;
  readonly roots: readonly Root[];
  private knownUris?: (string | undefined)[];
  private byUri?: Map<string, number>;
  private sorted?: Int32Array;

  constructor(collection: Collection, folders: readonly string[]) {
    this.collection = collection;
    this.roots = rootsOf(folders);
  }

  /**
   * The URI of each track. A track of a cue sheet is `FILE/track0001`. It is undefined for a track
   * outside the library's folders, which clients must not be shown.
   */
  get uris(): readonly (string | undefined)[] {
    if (this.knownUris) return this.knownUris;
    const { collection } = this;
    const [paths, sheets] = [collection.column('path'), collection.column('fromSheet')];
    const counts = new Map<string, number>();
    this.knownUris = Array.from({ length: collection.length }, (_, index) => {
      const uri = this.uriOfPath(paths.at(index) ?? '');
      if (uri === undefined || !sheets.indexes[index]) return uri;
      const number = (counts.get(uri) ?? 0) + 1;
      counts.set(uri, number);
      return `${uri}/track${String(number).padStart(4, '0')}`;
    });
    return this.knownUris;
  }

  /** The tracks that have a URI, in the order of their URIs. */
  get all(): Int32Array {
    const uris = this.uris as string[];
    this.sorted ??= Int32Array.from(
      [...this.index.values()].sort((a, b) => (uris[a] < uris[b] ? -1 : 1)),
    );
    return this.sorted;
  }

  /** Returns the URI of a file or folder, or undefined if its path is not in the library's folders. */
  uriOfPath(path: string): string | undefined {
    const root = this.roots.find((each) => isWithin(path, each.path));
    if (!root) return undefined;
    const rest = asUri(path.slice(root.path.length + (root.path.endsWith(sep) ? 0 : 1)));
    return root.uri && rest ? `${root.uri}/${rest}` : root.uri || rest;
  }

  /** Returns the index of the track with this URI. */
  trackAt(uri: string): number | undefined {
    return this.index.get(uri);
  }

  /** Returns the index of the track that a queue's or a playlist's entry plays. */
  trackOf({ path, start }: Pick<Entry, 'path' | 'start'>): number | undefined {
    const uri = this.uriOfPath(path);
    if (uri === undefined) return undefined;
    const whole = this.trackAt(uri);
    if (whole !== undefined) return whole;
    for (let number = 1; start !== undefined; number++) {
      const track = this.trackAt(`${uri}/track${String(number).padStart(4, '0')}`);
      if (track === undefined) break;
      if (Math.abs((this.collection.column('start').at(track) ?? 0) - start) < 0.001) return track;
    }
    return undefined;
  }

  /** Returns the track with this URI, or all tracks in that directory and below it. */
  tracksUnder(uri: string): Int32Array {
    const directory = uri.replace(/\/+$/, '');
    if (directory === '') return this.all;
    const track = this.trackAt(directory);
    if (track !== undefined) return Int32Array.of(track);
    // The character after the slash is the digit zero.
    return this.all.subarray(this.rankOf(`${directory}/`), this.rankOf(`${directory}0`));
  }

  songLines(track: number, tags: ReadonlySet<string>): Lines {
    return songLines(this.uris[track] ?? '', this.collection.track(track), tags);
  }

  /** Resolves the links in a path. Rejects unless the file itself lies in the library's folders. */
  async confine(path: string): Promise<string> {
    const resolved = (each: string): Promise<string | undefined> =>
      realpath(each).catch(() => undefined);
    const real = await resolved(path);
    if (real === undefined) throw new Ack('noExist', 'No such file');
    const roots = await Promise.all(this.roots.map((root) => resolved(root.path)));
    if (roots.some((root) => root !== undefined && isWithin(real, root))) return real;
    throw new Ack('permission', 'Access denied');
  }

  private get index(): Map<string, number> {
    if (this.byUri) return this.byUri;
    const index = new Map<string, number>();
    this.uris.forEach((uri, track) => {
      if (uri !== undefined) index.set(uri, track);
    });
    this.byUri = index;
    return index;
  }

  /** Counts the tracks whose URIs come before `uri`. */
  private rankOf(uri: string): number {
    const { all, uris } = this;
    let [low, high] = [0, all.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((uris[all[middle]] as string) < uri) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
