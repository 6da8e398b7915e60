import type { RemoteCollection } from './remote-collection.js';

/** One line of the artists pane. It covers the outline's rows from `from` up to `to`. */
export interface Section {
  /** An index into the collection's artists, or `ALL`. */
  artist: number;
  from: number;
  to: number;
  albums: number;
}

export const ALL = -1;

/** The artists, albums and tracks that match a search, as a flat list of rows. */
export class Outline {
  readonly collection: RemoteCollection;
  /**
   * Each row is a track's index, or `~index` of an album for that album's heading. After the rows of
   * the first section come those of artists who share an album that is filed under another.
   */
  readonly rows: Int32Array;
  /** A section for all rows, then one for each artist. Empty if nothing matches. */
  readonly sections: Section[];

  /** `found` holds the indexes of the matching tracks, in rising order. */
  constructor(collection: RemoteCollection, found: Int32Array = new Int32Array()) {
    const { albums } = collection;
    const rows: number[] = [];
    /** The rows of each artist's albums. */
    const ranges: [from: number, to: number][][] = collection.artists.map(() => []);
    for (let i = 0, album = 0; i < found.length; album++) {
      const { artist, coArtists = [], end } = albums[album];
      if (found[i] >= end) continue;
      const from = rows.push(~album) - 1;
      while (i < found.length && found[i] < end) rows.push(found[i++]);
      for (const each of [artist, ...coArtists]) ranges[each].push([from, rows.length]);
    }
    const all = { artist: ALL, from: 0, to: rows.length, albums: rows.length - found.length };
    this.sections = found.length > 0 ? [all] : [];
    for (const [artist, own] of ranges.entries()) {
      if (own.length === 0) continue;
      let [from, to] = [own[0][0], own[own.length - 1][1]];
      if (own.some(([start], i) => i > 0 && start !== own[i - 1][1])) {
        from = rows.length;
        for (const [start, end] of own) for (let at = start; at < end; at++) rows.push(rows[at]);
        to = rows.length;
      }
      this.sections.push({ artist, from, to, albums: own.length });
    }
    this.collection = collection;
    this.rows = Int32Array.from(rows);
  }

  /** The row of the heading above `row`, or `row` itself if it is one. */
  headingOf(row: number): number {
    let at = row;
    while (this.rows[at] >= 0) at--;
    return at;
  }

  /** The row just past the end of the album that contains `row`. */
  endOf(row: number): number {
    let at = row + 1;
    while (this.rows[at] >= 0) at++;
    return at;
  }

  tracksIn(from: number, to: number): Int32Array {
    return this.rows.subarray(from, to).filter((row) => row >= 0);
  }
}

export const trackCount = ({ from, to, albums }: Section): number => to - from - albums;
