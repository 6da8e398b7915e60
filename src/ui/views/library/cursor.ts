import { encodeTrackSet } from '../../../library/track-set.js';
import { UsageError } from '../../../system/errors.js';
import { TaskQueue } from '../../../system/task-queue.js';
import { ScrollList } from '../../scroll-list.js';
import type { Context } from '../../view.js';
import type { Selection, Selector } from './enqueue.js';
import { formatCount } from './format.js';
import { ALL, Outline, type Section } from './outline.js';
import { RemoteCollection } from './remote-collection.js';
import type { Searchable } from './search.js';

/** The tracks this many rows above and below the cursor are fetched before they are drawn. */
const NEARBY_ROWS = 150;
const NOTHING: Section = { artist: ALL, from: 0, to: 0, albums: 0 };

/**
 * The library view's position: the search, the selected artist, and the selected album or track.
 */
export class Cursor implements Selector, Searchable {
  outline: Outline;
  query = '';
  /** Why the query cannot be used. */
  problem?: string;
  isOnTracks = false;
  readonly artists = new ScrollList(() => this.outline.sections.length);
  private readonly tracks = new ScrollList(() => this.section.to - this.section.from);
  private tracksOf = NOTHING;
  private readonly context: Context;
  private readonly updates = new TaskQueue();
  private typed = '';
  private latestRevision = '';

  constructor(context: Context) {
    this.context = context;
    this.outline = new Outline(new RemoteCollection(context));
  }

  get section(): Section {
    return this.outline.sections[this.artists.selected] ?? NOTHING;
  }

  /**
   * The selected artist's albums and tracks. The cursor goes to the top when the artist changes.
   */
  get results(): ScrollList {
    if (this.tracksOf !== this.section) this.tracks.select(0);
    this.tracksOf = this.section;
    return this.tracks;
  }

  get focused(): ScrollList {
    return this.isOnTracks ? this.results : this.artists;
  }

  private get row(): number {
    return this.section.from + this.results.selected;
  }

  /** Resolves when the list shows the search as it was last typed. */
  settled(): Promise<void> {
    return this.updates.settled();
  }

  /** Fetches the tracks around the cursor, once it comes near any that are not here. */
  fetchNearby(): Promise<void> {
    const { outline, row } = this;
    const around = (rows: number): Int32Array =>
      outline.tracksIn(Math.max(0, row - rows), row + rows);
    const isNeeded = around(NEARBY_ROWS).some((index) => !outline.collection.track(index));
    return outline.collection.fetch(isNeeded ? around(NEARBY_ROWS * 1.3) : []);
  }

  /**
   * Filters the library. When the search ends, the selected track stays selected, under its artist.
   */
  search(text: string): Promise<void> {
    this.typed = text.trim();
    return this.updates.run(async () => {
      const query = this.typed;
      if (query === this.query) return;
      const { collection } = this.outline;
      const { found, best = -1 } = await this.match(collection, query);
      const value = this.outline.rows[this.row];
      this.query = query;
      this.outline = new Outline(collection, found);
      this.artists.select(0);
      this.results.top = 0;
      if (query) this.results.select(this.outline.rows.indexOf(best));
      else this.goTo(this.outline.rows.indexOf(value));
      this.isOnTracks = query !== '' || (this.isOnTracks && value !== undefined);
      await this.fetchNearby();
    });
  }

  /** Fetches the library again if `revision` is not the one shown. */
  follow(revision: string): Promise<void> {
    this.latestRevision = revision;
    return this.updates.run(async () => {
      if (this.latestRevision === this.outline.collection.revision) return;
      const collection = await RemoteCollection.load(this.context);
      this.show(new Outline(collection, (await this.match(collection, this.query)).found));
      await this.fetchNearby();
    });
  }

  private async match(
    collection: RemoteCollection,
    query: string,
  ): ReturnType<RemoteCollection['match']> {
    try {
      this.problem = undefined;
      return await collection.match(query);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.problem = error.message;
      return { found: new Int32Array() };
    }
  }

  /** Switches to a newly scanned collection, keeping the same artist, album and track selected. */
  private show(outline: Outline): void {
    const old = this.outline;
    const { collection, rows, sections } = outline;
    const [{ artist }, row] = [this.section, this.row];
    const heading = old.headingOf(row);
    const album = old.collection.albums[~old.rows[heading]];
    const above = [this.artists, this.results].map(({ selected, top }) => selected - top);
    this.outline = outline;
    if (!album) return;
    const name = old.collection.artists[artist === ALL ? album.artist : artist];
    const owner = collection.artists.indexOf(name);
    const home = sections.findIndex((section) => owner >= 0 && section.artist === owner);
    if (home < 0) return;
    if (artist !== ALL) this.artists.select(home);
    const { from, to } = sections[home];
    const same = rows
      .subarray(from, to)
      .find((value) => value < 0 && collection.albums[~value].title === album.title);
    const isAtTop = artist === ALL && row === 0;
    const start = rows.indexOf(same ?? rows[from], this.section.from);
    const wanted = same === undefined ? start : start + row - heading;
    this.results.select(isAtTop ? 0 : wanted - this.section.from);
    for (const [i, list] of [this.artists, this.results].entries())
      list.top = list.selected - above[i];
  }

  /** Moves to the heading of the next (1) or previous (-1) album. */
  stepAlbum(step: 1 | -1): void {
    const { outline, row, section } = this;
    const wanted = step > 0 ? outline.endOf(row) : outline.headingOf(row - 1);
    this.isOnTracks = true;
    if (wanted >= section.from && wanted < section.to) this.results.reveal(wanted - section.from);
  }

  pick(withFollowing: boolean): Selection | undefined {
    const { outline, row, section } = this;
    const { collection, rows } = outline;
    if (section === NOTHING) return undefined;
    if (!this.isOnTracks) {
      if (section.artist === ALL) return this.pickAll();
      return this.selection(collection.artists[section.artist], section.from, section.to);
    }
    const value = rows[row];
    if (value < 0) return this.selection(collection.albums[~value].title, row, outline.endOf(row));
    const track = this.selection('', row, withFollowing ? outline.endOf(row) : row + 1);
    const more = track.count > 1 ? ` and ${track.count - 1} more` : '';
    return { ...track, label: (collection.track(value)?.title ?? 'the track') + more };
  }

  pickAll(): Selection {
    const name = this.query ? `all that matches “${this.query}”` : 'the whole library';
    return this.selection(name, 0, this.outline.sections[0]?.to ?? 0);
  }

  advance(): void {
    if (this.isOnTracks && this.outline.rows[this.row] < 0) this.stepAlbum(1);
    else this.focused.step(1);
  }

  private goTo(row: number): void {
    if (row < 0) return;
    const { collection, rows, sections } = this.outline;
    const { artist } = collection.albums[~rows[this.outline.headingOf(row)]];
    this.artists.reveal(sections.findIndex((section) => section.artist === artist));
    this.results.reveal(rows.indexOf(rows[row], this.section.from) - this.section.from);
  }

  private selection(name: string, from: number, to: number): Selection {
    const { collection } = this.outline;
    const tracks = this.outline.tracksIn(from, to);
    return {
      label: `${name} (${formatCount(tracks.length, 'track')})`,
      count: tracks.length,
      tracks: { revision: collection.revision, set: encodeTrackSet(tracks) },
    };
  }
}
