import type { Groups } from '../../../library/groups.js';
import type { Work } from '../../../tags/works.js';
import type { RemoteCollection } from './remote-collection.js';

/** One line of the left pane: an artist, a genre or the like, and its tracks that match. */
export interface Section {
  /** Undefined for the first section, which has every track. */
  name?: string;
  tracks: ArrayLike<number>;
}

/** One line of the right pane. It covers its section's tracks from `from` up to `to`. */
export interface Row {
  kind: 'album' | 'work' | 'track';
  album: number;
  work?: Work;
  from: number;
  to: number;
}

/** Calls `add` with each artist and a run of their tracks. */
function eachArtistRun(
  { albums }: RemoteCollection,
  add: (name: number, from: number, to: number) => void,
): void {
  let from = 0;
  for (const { artist, coArtists, end } of albums) {
    add(artist, from, end);
    for (const other of coArtists ?? []) add(other, from, end);
    from = end;
  }
}

/**
 * Sorts the matching tracks under the names of `groups`, or else under their album artists. The
 * result is empty if nothing matches.
 */
export function sectionsOf(
  collection: RemoteCollection,
  found?: Int32Array,
  groups?: Groups,
): Section[] {
  const [MATCHES, LISTED] = [1, 2];
  const states = new Uint8Array(collection.length).fill(found ? 0 : MATCHES);
  for (const track of found ?? []) states[track] = MATCHES;
  const named = (groups?.names ?? collection.artists).map((name) => ({
    name,
    tracks: [] as number[],
  }));
  const all = new Int32Array(collection.length);
  let count = 0;
  const add = (name: number, from: number, to: number): void => {
    for (let track = from; track < to; track++) {
      if (!states[track]) continue;
      named[name].tracks.push(track);
      if (states[track] === MATCHES) all[count++] = track;
      states[track] = LISTED;
    }
  };
  if (groups) for (const run of groups.runs) add(...run);
  else eachArtistRun(collection, add);
  if (count === 0) return [];
  return [{ tracks: all.subarray(0, count) }, ...named.filter(({ tracks }) => tracks.length > 0)];
}

/** The rows of a section: its tracks, under the headings of their albums and works. */
export class Outline {
  readonly tracks: ArrayLike<number>;
  readonly length: number;
  readonly albumCount: number;
  private readonly collection: RemoteCollection;
  /** For each row, three times the place in `tracks` where it starts, plus its kind's depth. */
  private readonly codes: Int32Array;

  constructor(collection: RemoteCollection, tracks: ArrayLike<number>, hasHeadings: boolean) {
    const codes = new Int32Array(3 * tracks.length);
    let [length, albumCount, from, to] = [0, 0, 0, 0];
    let works: Work[] | undefined;
    let work: Work | undefined;
    for (let at = 0; at < tracks.length; at++) {
      const track = tracks[at];
      if (hasHeadings && (track < from || track >= to)) {
        const album = collection.albumOf(track);
        [from, to] = collection.rangeOf(album);
        works = collection.albums[album].works;
        codes[length++] = 3 * at;
        albumCount++;
      }
      if (works && !(work && track >= work.from && track < work.to)) {
        work = collection.workOf(track);
        if (work) codes[length++] = 3 * at + 1;
      }
      codes[length++] = 3 * at + 2;
    }
    this.collection = collection;
    this.tracks = tracks;
    this.codes = codes.subarray(0, length);
    this.length = length;
    this.albumCount = albumCount;
  }

  row(index: number): Row | undefined {
    const { codes, collection, tracks } = this;
    if (!(index >= 0 && index < codes.length)) return undefined;
    const from = Math.floor(codes[index] / 3);
    const kind = (['album', 'work', 'track'] as const)[codes[index] % 3];
    const album = collection.albumOf(tracks[from]);
    const work = kind !== 'album' && this.albumCount ? collection.workOf(tracks[from]) : undefined;
    const [first, end] = work ? [work.from, work.to] : collection.rangeOf(album);
    let to = from + 1;
    while (kind !== 'track' && tracks[to] >= first && tracks[to] < end) to++;
    return { kind, album, work, from, to };
  }

  /** The index of the row of this kind that holds `track`, or else of the track's own, or -1. */
  indexOf(track: number, kind: Row['kind'] = 'track'): number {
    const at = Array.prototype.indexOf.call(this.tracks, track);
    const index = this.codes.indexOf(3 * at + 2);
    if (index < 0 || kind === 'track' || !this.albumCount) return index;
    if (kind === 'album') return this.headingOf(index);
    return this.row(index)?.work ? this.above(index, 1) : index;
  }

  /** The index of the album's heading above a row, or of that row if it is one. Otherwise -1. */
  headingOf(index: number): number {
    return this.albumCount ? this.above(index, 0) : -1;
  }

  /** The index of the first row after those that a row covers. */
  after(index: number): number {
    const end = 3 * (this.row(index)?.to ?? 0);
    let at = index + 1;
    while (this.codes[at] < end) at++;
    return at;
  }

  /** The tracks of the rows from `from` up to `to`. */
  tracksOfRows(from: number, to: number): number[] {
    const codes = Array.from(this.codes.subarray(Math.max(0, from), to));
    return codes.filter((code) => code % 3 === 2).map((code) => this.tracks[(code - 2) / 3]);
  }

  private above(index: number, depth: number): number {
    let at = index;
    while (at >= 0 && this.codes[at] % 3 !== depth) at--;
    return at;
  }
}
