import type { Work } from '../tags/works.js';
import { Column, packColumn } from './column.js';
import type { Track } from './track.js';

/**
 * Tracks are numbered in library order, so an album runs from the previous album's `end` to its
 * own.
 */
export interface AlbumSummary {
  /** An index into the artists. */
  artist: number;
  /** The other artists under whom the album is listed. */
  coArtists?: number[];
  title: string;
  year?: number;
  end: number;
  seconds: number;
  hasDiscs?: boolean;
  /** Their ranges are indexes into the whole collection. */
  works?: Work[];
}

export interface Contents {
  /** Names this state of the library. A track's index holds only within one revision. */
  revision: string;
  length: number;
  artists: string[];
  albums: AlbumSummary[];
}

/** A folder or a cue sheet that a scan read. */
export interface Visit {
  path: string;
  mtimeMs: number;
  /** Undefined for a cue sheet. */
  inode?: number;
  /** A folder's names and its files' stamps in one number (scan/digest.ts). */
  digest?: number;
  /** Queueing this folder from the disk could give other tracks than the library has under it. */
  isIrregular?: true;
}

/** The columns that are not fields of a track, but follow from its place among the others. */
export interface DerivedFields {
  /** The names of the artist and the album under which the track is listed. */
  $owner: string;
  $album: string;
  /** The track's place in the order in which its folder plays. */
  $walkIndex: number;
}

export type Fields = Required<Track> & DerivedFields;

const NOTHING: Contents = { revision: '', length: 0, artists: [], albums: [] };

/** The library as it was last scanned. It never changes; a scan makes a new one. */
export class Collection {
  readonly revision: string;
  readonly length: number;
  readonly artists: readonly string[];
  readonly albums: readonly AlbumSummary[];
  /** Empty while a scan is only partly done. */
  readonly visits: readonly Visit[];
  private readonly columns: Map<string, Column>;
  private readonly trackColumns: [string, Column][];

  constructor(contents = NOTHING, visits: Visit[] = [], columns = new Map<string, Column>()) {
    this.revision = contents.revision;
    this.length = contents.length;
    this.artists = contents.artists;
    this.albums = contents.albums;
    this.visits = visits;
    this.columns = columns;
    this.trackColumns = [...columns].filter(([name]) => name[0] !== '$');
  }

  column<Name extends keyof Fields>(name: Name): Column<Fields[Name]> {
    if (!this.columns.has(name)) this.columns.set(name, new Column(packColumn(0, () => undefined)));
    return this.columns.get(name) as Column<Fields[Name]>;
  }

  /** Builds a track from the columns. Its lists and objects are shared, so do not change them. */
  track(index: number): Track {
    const track: Record<string, unknown> = {};
    for (const [name, column] of this.trackColumns) {
      if (column.indexes[index]) track[name] = column.peek(index);
    }
    return track as unknown as Track;
  }
}
