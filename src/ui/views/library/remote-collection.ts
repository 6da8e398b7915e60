import type { AlbumSummary, Contents } from '../../../library/collection.js';
import type { TrackRecord } from '../../../library/track.js';
import { decodeTrackSet } from '../../../library/track-set.js';
import type { Context } from '../../view.js';

const MOST_KEPT_TRACKS = 5000;
const NOTHING: Contents = { revision: '', length: 0, artists: [], albums: [] };

/** One revision of the player's library: its artists and albums, and the tracks seen lately. */
export class RemoteCollection {
  readonly revision: string;
  readonly length: number;
  readonly artists: readonly string[];
  readonly albums: readonly AlbumSummary[];
  private readonly context: Context;
  /** A track that has been asked for, and has not arrived, is here as undefined. */
  private readonly tracks = new Map<number, TrackRecord | undefined>();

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
  track(index: number): TrackRecord | undefined {
    return this.tracks.get(index);
  }

  /** Fetches those of the tracks that are not here yet, and redraws. It never rejects. */
  async fetch(wanted: Iterable<number>): Promise<void> {
    const { context, revision, tracks } = this;
    const indexes = [...wanted].filter((index) => !tracks.has(index));
    if (indexes.length === 0) return;
    for (const index of tracks.keys()) if (tracks.size > MOST_KEPT_TRACKS) tracks.delete(index);
    for (const index of indexes) tracks.set(index, undefined);
    const found = await context.call('library.tracks', { revision, indexes }).catch(() => []);
    for (const [i, index] of indexes.entries()) {
      if (found[i]) tracks.set(index, found[i]);
      else tracks.delete(index);
    }
    if (found.length > 0) context.redraw();
  }

  /** Returns the tracks that match a query, and the one that it most likely means. */
  async match(query: string): Promise<{ found: Int32Array; best?: number }> {
    const { context, revision, length } = this;
    if (!query || length === 0) return { found: new Int32Array(length).map((_, index) => index) };
    const { set, best } = await context.call('library.match', { query, revision });
    return { found: decodeTrackSet(set, length), best };
  }
}
