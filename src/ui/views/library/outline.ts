import type { Collection } from '../../../library/collection.js';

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
  readonly collection: Collection;
  /** Each row is a track's index, or `~index` of an album for that album's heading. */
  readonly rows: Int32Array;
  /** A section for all rows, then one for each artist. Empty if nothing matches. */
  readonly sections: Section[] = [];

  constructor(collection: Collection, query: string) {
    const { albums } = collection;
    const found = collection.find(query);
    const rows = new Int32Array(found.length + albums.length);
    const all: Section = { artist: ALL, from: 0, to: 0, albums: 0 };
    let section = all;
    if (found.length > 0) this.sections.push(all);
    for (let i = 0, album = 0; i < found.length; album++) {
      const { artist, end } = albums[album];
      if (found[i] >= end) continue;
      if (artist !== section.artist) {
        section = { artist, from: all.to, to: 0, albums: 0 };
        this.sections.push(section);
      }
      rows[all.to++] = ~album;
      while (i < found.length && found[i] < end) rows[all.to++] = found[i++];
      section.to = all.to;
      section.albums++;
      all.albums++;
    }
    this.collection = collection;
    this.rows = rows.subarray(0, all.to);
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
