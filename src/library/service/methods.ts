import { type FieldValue, tracksUnder, valuesOf } from '../browse.js';
import type { Collection, Contents } from '../collection.js';
import { type EntryBatch, packEntries } from '../entry-batch.js';
import { type Grouping, type Groups, groupsOf, inOrderOf } from '../groups.js';
import type { Library } from '../library.js';
import { type Meaning, meaningOf } from '../meaning.js';
import { parseQuery } from '../query.js';
import type { Progress } from '../scan/messages.js';
import { recordOf, type TrackRecord } from '../track.js';
import { decodeTrackSet, encodeTrackSet } from '../track-set.js';

/** A client may still ask about a revision for this long after a scan has replaced it. */
const KEEP_REVISION_MS = 30_000;
/** The first screen of a new revision is sent before the columns are prepared for searching. */
const WARM_UP_AFTER_MS = 300;
const MAX_OLD_REVISIONS = 3;

export interface LibraryStatus {
  /** Changes whenever the tracks do. */
  revision: string;
  length: number;
  folders: string[];
  /** True while `folders` holds the desktop's music folder, because the user has named none. */
  isDefault: boolean;
  /** Undefined unless a scan is running. */
  progress?: Progress;
}

export type ShownTrack = TrackRecord & { rating?: number; plays?: number };

/** A part of a long list. */
export interface Page<T> {
  revision: string;
  /** The length of the whole list. */
  length: number;
  from: number;
  entries: T[];
}

export interface PageRequest {
  from: number;
  count: number;
  /** The revision of an earlier page. By default, the latest. */
  revision?: string;
}

/** Tracks by query, by a set of their indexes (track-set.ts), or by their folder. A set may be put in the order of a grouping. */
export type Wanted =
  { query: string } | { revision: string; set: string; by?: Grouping } | { folder: string };

export const statusOf = ({ collection, folders, progress }: Library): LibraryStatus => ({
  revision: collection.revision,
  length: collection.length,
  folders: folders.all,
  isDefault: folders.isDefault,
  progress,
});

/** Answers the engine's questions about the library. No answer is larger than a page. */
export class LibraryMethods {
  private readonly library: Library;
  private readonly old = new Map<string, Collection>();
  private latest: Collection;
  private started?: Promise<void>;
  private hasScanned = false;
  /** The groups that a client is fetching page by page. */
  private grouped?: { key: string; groups: Groups };

  constructor(library: Library) {
    this.library = library;
    this.latest = library.collection;
  }

  /** Call it after each change of the library. */
  noteChange(): void {
    const { latest, old } = this;
    if (latest === this.library.collection) return;
    this.latest = this.library.collection;
    old.set(latest.revision, latest);
    if (old.size > MAX_OLD_REVISIONS) old.delete([...old.keys()][0]);
    // Columns are parsed on first use, which would otherwise slow the first search.
    if (this.started) setTimeout(() => this.warmUp(), WARM_UP_AFTER_MS).unref();
    const { revision } = latest;
    setTimeout(() => old.delete(revision), KEEP_REVISION_MS).unref();
  }

  async status(): Promise<LibraryStatus> {
    await this.start();
    return statusOf(this.library);
  }

  /** Resolves when the scan has ended. */
  async scan(isFull: boolean): Promise<LibraryStatus> {
    const isFirst = !this.started;
    await this.start();
    if (isFull || !isFirst) await this.library.scan(isFull);
    await this.library.scanned();
    return statusOf(this.library);
  }

  async setFolder(folder: string, isIn: boolean): Promise<void> {
    await this.start();
    await (isIn ? this.library.addFolder(folder) : this.library.removeFolder(folder));
  }

  async search(query: string, page: PageRequest): Promise<Page<TrackRecord>> {
    parseQuery(query);
    const collection = await this.filled(page.revision);
    const found = this.library.find(query, collection);
    const { from, count } = page;
    const entries = Array.from(found.subarray(from, from + count), (index) =>
      recordOf(collection.track(index)),
    );
    return { revision: collection.revision, length: found.length, from, entries };
  }

  async values(field: string, query: string, page: PageRequest): Promise<Page<FieldValue>> {
    const collection = await this.filled(page.revision);
    const all = valuesOf(collection, field, this.library.find(query, collection));
    const { from, count } = page;
    const entries = all.slice(from, from + count);
    return { revision: collection.revision, length: all.length, from, entries };
  }

  /** Returns the same range of the artists and of the albums. */
  async contents({ from, count, revision: wanted }: PageRequest): Promise<Contents> {
    const { revision, length, artists, albums } = await this.at(wanted);
    const end = from + count;
    return { revision, length, artists: artists.slice(from, end), albums: albums.slice(from, end) };
  }

  /** Returns the same range of the names and of the runs. */
  async groups(by: Grouping, { from, count, revision }: PageRequest): Promise<Groups> {
    const collection = await this.at(revision);
    const key = `${collection.revision} ${by}`;
    if (from === 0 || this.grouped?.key !== key)
      this.grouped = { key, groups: groupsOf(collection, by, this.library.userNumbers) };
    const { names, runs } = this.grouped.groups;
    return { names: names.slice(from, from + count), runs: runs.slice(from, from + count) };
  }

  /** Returns the set of tracks that match, and what the query most likely means. */
  async match(
    query: string,
    revision?: string,
  ): Promise<{ revision: string; set: string; meaning: Meaning }> {
    const collection = await this.at(revision);
    const found = this.library.find(query, collection);
    const meaning = meaningOf(collection, parseQuery(query), found);
    return { revision: collection.revision, set: encodeTrackSet(found), meaning };
  }

  async tracks(revision: string, indexes: number[]): Promise<ShownTrack[]> {
    const collection = await this.at(revision);
    const { userNumbers } = this.library;
    const [ratings, plays] = [userNumbers.rating?.(collection), userNumbers.plays?.(collection)];
    return indexes.map((index) => {
      if (Number.isInteger(index) && index >= 0 && index < collection.length)
        return {
          ...recordOf(collection.track(index)),
          rating: ratings?.[index],
          plays: plays?.[index],
        };
      throw new Error(`the library has no track with the index ${index}`);
    });
  }

  /** Returns the tracks to queue. For a folder, it returns none unless its records are current. */
  async select(wanted: Wanted): Promise<{ revision: string; indexes: Int32Array }> {
    if ('query' in wanted) {
      parseQuery(wanted.query);
      await this.start();
      // The first scan also finds what changed while no player was running.
      if (!this.hasScanned) await this.library.scanned();
      const { revision } = this.library.collection;
      return { revision, indexes: this.library.find(wanted.query).slice() };
    }
    if ('set' in wanted) {
      const collection = await this.at(wanted.revision);
      const { revision, length } = collection;
      const indexes = decodeTrackSet(wanted.set, length).slice();
      const groups = wanted.by && groupsOf(collection, wanted.by, this.library.userNumbers);
      return { revision, indexes: groups ? inOrderOf(groups, indexes) : indexes };
    }
    await this.library.load();
    const { collection } = this.library;
    const indexes = (await tracksUnder(collection, wanted.folder)) ?? new Int32Array();
    return { revision: collection.revision, indexes };
  }

  async entries(revision: string, indexes: Int32Array, hasTags: boolean): Promise<EntryBatch> {
    await this.library.load();
    return packEntries(this.collectionOf(revision), indexes, hasTags);
  }

  /** Loads the cache, starts the first scan, and watches the folders from then on. */
  private start(): Promise<void> {
    this.library.watch();
    this.started ??= this.library.scan().then(() => {
      void this.library.scanned().then(() => {
        this.hasScanned = true;
      });
    });
    return this.started;
  }

  private warmUp(): void {
    const { collection } = this.library;
    this.library.find('a');
    for (const name of ['path', 'title'] as const) void collection.column(name).values;
  }

  private async at(revision?: string): Promise<Collection> {
    await this.start();
    return this.collectionOf(revision);
  }

  /** As `at`, but a library that has never been scanned to the end is waited for. */
  private async filled(revision?: string): Promise<Collection> {
    await this.start();
    if (!revision && !this.hasScanned && this.library.collection.visits.length === 0)
      await this.library.scanned();
    return this.collectionOf(revision);
  }

  private collectionOf(revision?: string): Collection {
    const { collection } = this.library;
    if (revision === undefined || revision === collection.revision) return collection;
    const old = this.old.get(revision);
    if (!old) throw new Error('the library has changed; try again');
    return old;
  }
}
