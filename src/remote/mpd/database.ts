import { basename, sep } from 'node:path';
import type { Collection, Visit } from '../../library/collection.js';
import { isWithin } from '../../library/folders.js';
import { realpath } from '../../system/file-system.js';
import type { Entry } from '../../tags/entry.js';
import { Ack } from './ack.js';
import { DirectoryTree } from './directory-tree.js';
import { type SongTable, tableOfLibrary } from './query/song-table.js';
import { type Lines, oneLine } from './reply.js';
import { songLines } from './song.js';
import { trackLines } from './track-lines.js';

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

const cueTrackUri = (image: string, number: number): string =>
  `${image}/track${String(number).padStart(4, '0')}`;

/**
 * One revision of the library, as MPD's tree of URIs. A client's URI is only ever looked up here,
 * and never joined to a path, so it cannot name a file that the library does not hold.
 */
export class Database {
  readonly collection: Collection;
  readonly folders: readonly string[];
  readonly roots: readonly Root[];
  private readonly hiddenPaths?: ReadonlySet<string>;
  private knownUris?: (string | undefined)[];
  private byUri?: Map<string, number>;
  private knownTree?: DirectoryTree;
  private knownTable?: SongTable;
  private visits?: Map<string, Visit>;

  /** The tracks of the files in `hiddenPaths` get no URI. */
  constructor(
    collection: Collection,
    folders: readonly string[],
    hiddenPaths?: ReadonlySet<string>,
  ) {
    this.folders = folders;
    this.hiddenPaths = hiddenPaths;
    this.collection = collection;
    this.roots = rootsOf(folders);
  }

  /**
   * The URI of each track. A track of a CD image is `SHEET/track0001`. It is undefined for a track
   * outside the library's folders, which clients must not be shown.
   */
  get uris(): readonly (string | undefined)[] {
    if (this.knownUris) return this.knownUris;
    const { collection } = this;
    const paths = collection.column('path');
    const [starts, ends] = [collection.column('start'), collection.column('end')];
    const counts = new Map<string, number>();
    this.knownUris = Array.from({ length: collection.length }, (_, index) => {
      const path = paths.at(index) ?? '';
      const uri = this.hiddenPaths?.has(path) ? undefined : this.uriOfPath(path);
      if (uri === undefined || !(starts.at(index) || ends.at(index))) return uri;
      const number = (counts.get(uri) ?? 0) + 1;
      counts.set(uri, number);
      return cueTrackUri(this.imageUri(uri), number);
    });
    return this.knownUris;
  }

  get tree(): DirectoryTree {
    this.knownTree ??= new DirectoryTree(this.collection, this.uris);
    return this.knownTree;
  }

  /** The tracks that have a URI, in the order of `listall`. */
  get all(): Int32Array {
    return this.tree.all;
  }

  /** The tracks as filters see them. */
  get table(): SongTable {
    this.knownTable ??= tableOfLibrary(this.collection, this.uris);
    return this.knownTable;
  }

  /** Returns the folder or the cue sheet that the scan found at this URI. */
  visitAt(uri: string): Visit | undefined {
    if (!this.visits) {
      this.visits = new Map();
      for (const visit of this.collection.visits) {
        const found = this.uriOfPath(visit.path);
        if (found !== undefined) this.visits.set(found, visit);
      }
    }
    return this.visits.get(uri);
  }

  /** Returns the path of a folder, which need not hold a song. */
  folderAt(uri: string): string | undefined {
    const visit = this.visitAt(uri);
    if (visit?.inode !== undefined) return visit.path;
    // There are no visits while a scan is only partly done.
    return this.roots.find((root) => root.uri === uri)?.path;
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
    if (uri === undefined || this.hiddenPaths?.has(path)) return undefined;
    const whole = this.trackAt(uri);
    if (whole !== undefined) return whole;
    const image = this.imageUri(uri);
    for (let number = 1; start !== undefined; number++) {
      const track = this.trackAt(cueTrackUri(image, number));
      if (track === undefined) break;
      if (Math.abs((this.collection.column('start').at(track) ?? 0) - start) < 0.001) return track;
    }
    return undefined;
  }

  /** Whether an entry plays a track's own file. Two files can share a URI, so `trackOf` cannot say. */
  holds(entry: Pick<Entry, 'path' | 'start'>): boolean {
    const track = this.trackOf(entry);
    return track !== undefined && this.collection.column('path').at(track) === entry.path;
  }

  /** Returns the track with this URI, or all tracks in that directory and below it. */
  tracksUnder(uri: string): Int32Array {
    const name = uri.replace(/(?<!\/)\/+$/, '');
    const directory = this.tree.directoryAt(name);
    if (directory) return this.all.subarray(directory.from, directory.to);
    const track = this.trackAt(name);
    return track === undefined ? new Int32Array() : Int32Array.of(track);
  }

  /** Returns a faster `songLines`, for a reply of many tracks. */
  describer(tags: ReadonlySet<string>): (track: number) => Lines {
    return trackLines(this.collection, this.table, tags);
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
    const roots = await Promise.all(this.folders.map(resolved));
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

  /** An image is a directory of its tracks. It takes the name of its sheet, if the two are named alike. */
  private imageUri(file: string): string {
    const sheets = [file.replace(/\.[^./]*$/, ''), file].map((stem) => `${stem}.cue`);
    return sheets.find((uri) => this.visitAt(uri) && !this.folderAt(uri)) ?? file;
  }
}
