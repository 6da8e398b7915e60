import type { AlbumSummary, Contents } from '../../../library/collection.js';
import type { Grouping, Groups } from '../../../library/groups.js';
import type { Meaning } from '../../../library/meaning.js';
import type { ShownTrack } from '../../../library/service/methods.js';
import { decodeTrackSet } from '../../../library/track-set.js';
import type { Work } from '../../../tags/works.js';
import type { Context } from '../../view.js';

const MAX_KEPT_TRACKS = 5000;
const NOTHING: Contents = { revision: '', length: 0, artists: [], albums: [] };

/** One revision of the player's library: its artists and albums, and the tracks seen lately. */
export class RemoteCollection {
  readonly revision: string;
  readonly length: number;
  readonly artists: readonly string[];
  readonly albums: readonly AlbumSummary[];
  private readonly context: Context;
  private readonly tracks = new Map<number, ShownTrack>();
  /** The tracks that have been asked for since the last `expire`. */
  private readonly asked = new Set<number>();

  /** Fetches the latest revision. */
  static async load(context: Context): Promise<RemoteCollection> {
    const all = await context.call('library.contents');
    const { revision } = all;
    for (let page = all, from = 0; page.artists.length + page.albums.length > 0; ) {
      from = Math.max(all.artists.length, all.albums.length);
      page = await context.call('library.contents', { revision, from });
      all.artists.push(...page.artists);
      all.albums.push(...page.albums);
    }
    return new RemoteCollection(context, all);
  }

  constructor(context: Context, { revision, length, artists, albums } = NOTHING) {
    this.context = context;
    this.revision = revision;
    this.length = length;
    this.artists = artists;
    this.albums = albums;
  }

  /** Returns undefined until `fetch` has brought the track. */
  track(index: number): ShownTrack | undefined {
    return this.tracks.get(index);
  }

  isFresh(index: number): boolean {
    return this.asked.has(index) && this.tracks.has(index);
  }

  /** Has the tracks fetched again, since a rating or a play count may have changed. */
  expire(): void {
    this.asked.clear();
  }

  albumOf(track: number): number {
    let [low, high] = [0, this.albums.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.albums[middle].end <= track) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  rangeOf(album: number): [from: number, to: number] {
    return [album > 0 ? this.albums[album - 1].end : 0, this.albums[album].end];
  }

  workOf(track: number): Work | undefined {
    return this.albums[this.albumOf(track)].works?.find(
      ({ from, to }) => from <= track && track < to,
    );
  }

  /** Fetches those of the tracks that are not here yet, and redraws. It never rejects. */
  async fetch(wanted: readonly number[]): Promise<void> {
    const { context, revision, tracks, asked } = this;
    const indexes = wanted.filter((index) => !asked.has(index));
    if (indexes.length === 0) return;
    for (const index of tracks.keys()) {
      if (tracks.size <= MAX_KEPT_TRACKS) break;
      tracks.delete(index);
      asked.delete(index);
    }
    for (const index of indexes) asked.add(index);
    const found = await context.call('library.tracks', { revision, indexes }).catch(() => []);
    for (const [i, index] of indexes.entries()) {
      if (found[i]) tracks.set(index, found[i]);
      else asked.delete(index);
    }
    if (found.length > 0) context.redraw();
  }

  async groups(by?: Grouping): Promise<Groups | undefined> {
    const { context, revision, length } = this;
    if (!by || length === 0) return undefined;
    const all: Groups = { names: [], runs: [] };
    for (;;) {
      const from = Math.max(all.names.length, all.runs.length);
      const { names, runs } = await context.call('library.groups', { by, revision, from });
      if (names.length + runs.length === 0) return all;
      all.names.push(...names);
      all.runs.push(...runs);
    }
  }

  /** Returns the tracks that match a query, and what it most likely means. Without one, neither. */
  async match(query: string): Promise<{ found?: Int32Array; meaning?: Meaning }> {
    const { context, revision, length } = this;
    if (!query || length === 0) return {};
    const { set, meaning } = await context.call('library.match', { query, revision });
    return { found: decodeTrackSet(set, length), meaning };
  }
}
