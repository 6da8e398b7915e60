import type { Collection } from '../../library/collection.js';

/** A folder that holds songs at some depth, or a CD image with its tracks. */
export interface Directory {
  uri: string;
  /** The songs that lie in the directory itself. */
  tracks: number[];
  children: Directory[];
  /** The range of the tree's `all` that lies in the directory and below it. */
  from: number;
  to: number;
}

export const parentOf = (uri: string): string => uri.slice(0, Math.max(0, uri.lastIndexOf('/')));

const collate = new Intl.Collator('en').compare;

/**
 * The library's songs in MPD's order. A directory's own songs come first, by album, disc, track and
 * name, and then its directories by name.
 */
export class DirectoryTree {
  /** Every track that has a URI. */
  readonly all: Int32Array;
  private readonly directories = new Map<string, Directory>();

  constructor(collection: Collection, uris: readonly (string | undefined)[]) {
    const root = this.make('');
    let last = root;
    uris.forEach((uri, track) => {
      if (uri === undefined) return;
      const parent = parentOf(uri);
      if (parent !== last.uri) last = this.make(parent);
      last.tracks.push(track);
    });
    const [albums, discs] = [collection.column('album'), collection.column('disc')];
    const numbers = collection.column('track');
    const compare = (a: number, b: number): number =>
      (albums.indexes[a] !== albums.indexes[b] &&
        collate(albums.at(a) ?? '', albums.at(b) ?? '')) ||
      (discs.at(a) ?? 0) - (discs.at(b) ?? 0) ||
      (numbers.at(a) ?? 0) - (numbers.at(b) ?? 0) ||
      collate(uris[a] ?? '', uris[b] ?? '');
    const all = new Int32Array(uris.length);
    let count = 0;
    const arrange = (directory: Directory): void => {
      directory.from = count;
      for (const track of directory.tracks.sort(compare)) all[count++] = track;
      directory.children.sort((a, b) => collate(a.uri, b.uri)).forEach(arrange);
      directory.to = count;
    };
    arrange(root);
    this.all = all.subarray(0, count);
  }

  directoryAt(uri: string): Directory | undefined {
    return this.directories.get(uri);
  }

  private make(uri: string): Directory {
    let directory = this.directories.get(uri);
    if (directory) return directory;
    directory = { uri, tracks: [], children: [], from: 0, to: 0 };
    this.directories.set(uri, directory);
    if (uri !== '') this.make(parentOf(uri)).children.push(directory);
    return directory;
  }
}
