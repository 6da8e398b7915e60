import { LineSearch, lineStarts } from './line-search.js';
import type { Track } from './track.js';

/**
 * Tracks are numbered in display order, so an album runs from the previous album's `end` to its
 * own.
 */
export interface AlbumSummary {
  /** An index into the artists. */
  artist: number;
  title: string;
  year?: number;
  end: number;
  seconds: number;
  hasDiscs?: boolean;
}

export interface Contents {
  artists: string[];
  albums: AlbumSummary[];
}

/** The library as it was last scanned. A track is parsed only when it is asked for. */
export class Collection {
  readonly artists: readonly string[];
  readonly albums: readonly AlbumSummary[];
  readonly length: number;
  private readonly words: LineSearch;
  private readonly records: Buffer;
  private readonly starts: number[];

  /** `words` and `records` have a line for each track. */
  constructor(
    { artists, albums }: Contents = { artists: [], albums: [] },
    words: Buffer = Buffer.alloc(0),
    records: Buffer = Buffer.alloc(0),
  ) {
    this.artists = artists;
    this.albums = albums;
    this.words = new LineSearch(words);
    this.records = records;
    this.starts = lineStarts(records);
    this.length = this.starts.length - 1;
  }

  track(index: number): Track {
    return JSON.parse(this.records.toString('utf8', this.starts[index], this.starts[index + 1]));
  }

  /** Returns the indexes of the tracks that have every word of `query` in some field. */
  find(query: string): Int32Array {
    return this.words.find(query);
  }
}
