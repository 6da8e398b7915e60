import type { Groups } from '../../../library/groups.js';
import type { Meaning } from '../../../library/meaning.js';
import { wordsIn } from '../../../library/query.js';
import { decodeTrackSet } from '../../../library/track-set.js';
import { UsageError } from '../../../system/errors.js';
import { TaskQueue } from '../../../system/task-queue.js';
import { ScrollList } from '../../scroll-list.js';
import type { Context } from '../../view.js';
import { BROWSE_MODES, type BrowseMode } from './browse-modes.js';
import { Outline, type Row, type Section, sectionsOf } from './outline.js';
import { RemoteCollection } from './remote-collection.js';

/** The tracks this many rows above and below the cursor are fetched before they are drawn. */
const NEARBY_ROWS = 150;
const NOTHING: Section = { tracks: [] };

/** The library view's position: the way of browsing, the search, and the selection in each pane. */
export class Cursor {
  collection: RemoteCollection;
  mode = BROWSE_MODES[0];
  sections: Section[] = [];
  query = '';
  /** Why the query cannot be used. */
  problem?: string;
  isOnTracks = false;
  readonly names = new ScrollList(() => this.sections.length);
  private readonly rows = new ScrollList(() => this.outline.length);
  private rowsOf = NOTHING;
  private groups?: Groups;
  private readonly outlines = new WeakMap<Section, Outline>();
  private readonly context: Context;
  private readonly updates = new TaskQueue();
  private typed = '';
  private latestRevision = '';

  constructor(context: Context) {
    this.context = context;
    this.collection = new RemoteCollection(context);
  }

  get section(): Section {
    return this.sections[this.names.selected] ?? NOTHING;
  }

  get outline(): Outline {
    return this.outlineOf(this.section);
  }

  /** The selected section's rows. The cursor goes to the top when the section changes. */
  get results(): ScrollList {
    if (this.rowsOf !== this.section) this.rows.select(0);
    this.rowsOf = this.section;
    return this.rows;
  }

  get focused(): ScrollList {
    return this.isOnTracks ? this.results : this.names;
  }

  get row(): Row | undefined {
    return this.outline.row(this.results.selected);
  }

  outlineOf(section: Section): Outline {
    const outline =
      this.outlines.get(section) ??
      new Outline(this.collection, section.tracks, this.mode.by !== 'plays');
    this.outlines.set(section, outline);
    return outline;
  }

  /** Resolves when the list shows the search as it was last typed. */
  settled(): Promise<void> {
    return this.updates.settled();
  }

  /** Fetches the tracks around the cursor, once it comes near any that are not here. */
  fetchNearby(): Promise<void> {
    const { outline, collection } = this;
    const { selected } = this.results;
    const around = (rows: number): number[] =>
      outline.tracksOfRows(selected - rows, selected + rows);
    const isNeeded = around(NEARBY_ROWS).some((index) => !collection.isFresh(index));
    return collection.fetch(isNeeded ? around(NEARBY_ROWS * 1.3) : []);
  }

  /**
   * Filters the library, and selects what the query most likely means. When the search ends, the
   * selection stays.
   */
  search(text: string): Promise<void> {
    this.typed = text.trim();
    return this.updates.run(async () => {
      const query = this.typed;
      if (query === this.query) return;
      const { found, meaning } = await this.match(this.collection, query);
      const restore = this.keptPlace();
      this.query = query;
      this.list(found);
      if (meaning) this.select(meaning);
      else if (!query) restore();
      await this.fetchNearby();
    });
  }

  browse(mode: BrowseMode): Promise<void> {
    return this.updates.run(async () => {
      const { collection } = this;
      const groups = await collection.groups(mode.by);
      const { found } = await this.match(collection, this.query);
      [this.mode, this.groups] = [mode, groups];
      this.list(found);
      collection.expire();
      await this.fetchNearby();
    });
  }

  /** Fetches the library again if `revision` is not the one shown, and keeps the selection. */
  follow(revision: string): Promise<void> {
    this.latestRevision = revision;
    return this.updates.run(async () => {
      if (this.latestRevision === this.collection.revision) return;
      const collection = await RemoteCollection.load(this.context);
      const groups = await collection.groups(this.mode.by);
      this.show(collection, groups, (await this.match(collection, this.query)).found);
      await this.fetchNearby();
    });
  }

  /** Moves to the heading of the next (1) or previous (-1) album. */
  stepAlbum(step: 1 | -1): void {
    const { outline, results } = this;
    const heading = outline.headingOf(results.selected - (step > 0 ? 0 : 1));
    const wanted = step > 0 ? outline.after(heading) : heading;
    this.isOnTracks = true;
    if (heading >= 0 && wanted < outline.length) results.reveal(wanted);
  }

  /** Moves past the selection. */
  advance(): void {
    const next = this.outline.after(this.results.selected);
    if (!this.isOnTracks) this.names.step(1);
    else if (next < this.outline.length) this.results.select(next);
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

  private list(found?: Int32Array): void {
    this.sections = sectionsOf(this.collection, found, this.groups);
    this.names.select(0);
    this.results.top = 0;
    this.isOnTracks = false;
  }

  private select(meaning: Meaning): void {
    const { sections, collection, outline } = this;
    if (meaning.kind === 'all' || sections.length === 0) return;
    if (meaning.kind === 'person') {
      const { name, set } = meaning;
      // A composer, or a guest, has no line among the album artists, and so is given one.
      if (!sections.some((section) => section.name === name))
        sections.splice(1, 0, { name, tracks: decodeTrackSet(set, collection.length) });
      this.names.reveal(sections.findIndex((section) => section.name === name));
      return;
    }
    const work = outline.indexOf(meaning.track, 'work');
    const row = outline.row(work);
    const isWork = meaning.kind === 'track' && row?.work && this.isWhole(row.work, row);
    this.results.reveal(isWork ? work : outline.indexOf(meaning.track, meaning.kind));
    this.isOnTracks = true;
  }

  /** Whether every movement of a work matches, and the query has no word of just one's title. */
  private isWhole(work: { from: number; to: number; title: string }, row: Row): boolean {
    const title = wordsIn(work.title).join('');
    const namesIt = wordsIn(this.query).some((word) => title.includes(word));
    return namesIt && row.to - row.from === work.to - work.from;
  }

  /** Returns a function that selects in a wider list what is selected now. */
  private keptPlace(): () => void {
    const { row, isOnTracks, outline } = this;
    const { name } = this.section;
    return () => {
      if (!row || (!isOnTracks && name === undefined)) return;
      const track = outline.tracks[row.from];
      const holds = (section: Section): boolean =>
        section.name !== undefined && Array.prototype.includes.call(section.tracks, track);
      const same = this.sections.findIndex((section) => section.name === name && holds(section));
      this.names.reveal(same >= 0 ? same : this.sections.findIndex(holds));
      this.results.reveal(isOnTracks ? this.outline.indexOf(track, row.kind) : 0);
      this.isOnTracks = isOnTracks;
    };
  }

  /** Switches to a newly scanned collection, keeping the same name, album and track selected. */
  private show(collection: RemoteCollection, groups?: Groups, found?: Int32Array): void {
    const { collection: old, row, isOnTracks } = this;
    const [{ name }, { selected }] = [this.section, this.results];
    const offset = selected - this.outline.headingOf(selected);
    const above = [this.names, this.results].map((list) => list.selected - list.top);
    [this.collection, this.groups] = [collection, groups];
    this.list(found);
    this.isOnTracks = isOnTracks;
    if (!row) return;
    this.names.select(this.sections.findIndex((section) => section.name === name));
    const { title, artist } = old.albums[row.album];
    const owner = collection.artists.indexOf(old.artists[artist]);
    const track = Array.prototype.find.call(this.section.tracks, (index: number) => {
      const album = collection.albums[collection.albumOf(index)];
      return album.artist === owner && album.title === title;
    });
    const isAtTop = name === undefined && selected === 0;
    const heading = this.outline.albumCount ? this.outline.indexOf(track, 'album') : -1;
    this.results.select(isAtTop || track === undefined ? 0 : heading + offset);
    for (const [i, list] of [this.names, this.results].entries())
      list.top = list.selected - above[i];
  }
}
