import { basename, dirname, join } from 'node:path';
import { ScrollList } from '../../scroll-list.js';
import type { Selection, Selector } from '../library/enqueue.js';
import { formatCount } from '../library/format.js';
import type { Searchable } from '../library/search.js';
import { emptyListing, type Item, type Listing, listFolder } from './listing.js';

export const UP: Item = { name: '..', kind: 'folder' };

/** The browser's position: the open folder, any search in it, and the selected row. */
export class Cursor implements Selector, Searchable {
  listing: Listing;
  /** The items that match the search. Without a search, `..` and all the items. */
  rows: Item[] = [];
  query = '';
  showsHidden = false;
  readonly results = new ScrollList(() => this.rows.length);
  /** The folder that is being read. */
  pending?: { path: string; abort: AbortController };
  /** The name last selected in each folder visited. */
  private readonly lastNames = new Map<string, string | undefined>();

  constructor(path: string) {
    this.listing = emptyListing(path);
  }

  get item(): Item | undefined {
    return this.rows[this.results.selected];
  }

  pathOf({ name }: Item): string {
    return join(this.listing.path, name);
  }

  /** Opens a folder and selects `name`. If the folder cannot be read, it rejects and stays put. */
  async open(path: string, name?: string): Promise<void> {
    this.pending?.abort.abort();
    const abort = new AbortController();
    this.pending = { path, abort };
    try {
      const listing = await listFolder(path, this.showsHidden, abort.signal);
      if (abort.signal.aborted) return;
      this.lastNames.set(this.listing.path, this.item === UP ? undefined : this.item?.name);
      if (path !== this.listing.path) this.query = '';
      this.listing = listing;
      this.filter(name ?? this.lastNames.get(path));
    } catch (error) {
      if (!abort.signal.aborted) throw error;
    } finally {
      if (!abort.signal.aborted) this.pending = undefined;
    }
  }

  /** Opens the nearest parent folder that can be read. */
  up(from = this.pending?.path ?? this.listing.path): Promise<void> {
    const parent = dirname(from);
    return this.open(parent, basename(from)).catch((error) => {
      if (parent === from) throw error;
      return this.up(parent);
    });
  }

  search(text: string): void {
    const query = text.trim();
    if (query === this.query) return;
    this.query = query;
    this.filter(query ? undefined : this.item?.name);
  }

  pick(withFollowing: boolean): Selection | undefined {
    const { item } = this;
    if (!item || item === UP) return undefined;
    const following =
      withFollowing && item.kind === 'audio' ? this.rows.slice(this.results.selected) : [];
    const items = [item, ...following.slice(1).filter(({ kind }) => kind === 'audio')];
    return this.selection(items, item.name + (items[1] ? ` and ${items.length - 1} more` : ''));
  }

  /**
   * Selects every row. An unfiltered folder is sent as one path, so that the player can leave out
   * tracks that its playlists and cue sheets repeat.
   */
  pickAll(): Selection {
    const { path } = this.listing;
    if (!this.query) return { label: basename(path) || path, count: 1, inputAt: () => path };
    return this.selection(
      this.rows,
      `${formatCount(this.rows.length, 'item')} found by “${this.query}”`,
    );
  }

  advance(): void {
    this.results.step(1);
  }

  private selection(items: Item[], label: string): Selection {
    const { path } = this.listing;
    return { label, count: items.length, inputAt: (index) => join(path, items[index].name) };
  }

  private filter(wanted: string | undefined): void {
    const { path, items, names } = this.listing;
    if (this.query) this.rows = Array.from(names.find(this.query), (index) => items[index]);
    else this.rows = dirname(path) === path ? items : [UP].concat(items);
    const index = wanted === undefined ? -1 : this.rows.findIndex(({ name }) => name === wanted);
    if (index >= 0) this.results.reveal(index);
    else {
      this.results.top = 0;
      this.results.select(this.rows[0] === UP ? 1 : 0);
    }
  }
}
