import { Collection } from '../../../library/collection.js';
import { entryOf } from '../../../library/track.js';
import { fold } from '../../../system/fold.js';
import { ScrollList } from '../../scroll-list.js';
import type { Selection, Selector } from './enqueue.js';
import { formatCount } from './format.js';
import { ALL, Outline, type Section } from './outline.js';
import type { Searchable } from './search.js';

const RANKED_ROWS = 200;
const NOTHING: Section = { artist: ALL, from: 0, to: 0, albums: 0 };

/**
 * The library view's position: the search, the selected artist, and the selected album or track.
 */
export class Cursor implements Selector, Searchable {
  outline = new Outline(new Collection(), '');
  query = '';
  isOnTracks = false;
  readonly artists = new ScrollList(() => this.outline.sections.length);
  private readonly tracks = new ScrollList(() => this.section.to - this.section.from);
  private tracksOf = NOTHING;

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

  /**
   * Filters the library. When the search ends, the selected track stays selected, under its artist.
   */
  search(text: string): void {
    const query = text.trim();
    if (query === this.query) return;
    const { collection, rows } = this.outline;
    const value = rows[this.row];
    this.query = query;
    this.outline = new Outline(collection, query);
    this.artists.select(0);
    this.results.top = 0;
    if (query) this.results.select(this.bestRow());
    else this.goTo(this.outline.rows.indexOf(value));
    this.isOnTracks = query !== '' || (this.isOnTracks && value !== undefined);
  }

  /** Switches to a newly scanned collection, keeping the same artist, album and track selected. */
  show(collection: Collection): void {
    const old = this.outline;
    if (collection === old.collection) return;
    const [{ artist }, row] = [this.section, this.row];
    const heading = old.headingOf(row);
    const album = old.collection.albums[~old.rows[heading]];
    const above = [this.artists, this.results].map(({ selected, top }) => selected - top);
    this.outline = new Outline(collection, this.query);
    if (!album) return;
    const { rows, sections } = this.outline;
    const owner = collection.artists.indexOf(old.collection.artists[album.artist]);
    const home = sections.findIndex((section) => owner >= 0 && section.artist === owner);
    if (home < 0) return;
    if (artist !== ALL) this.artists.select(home);
    const { from, to } = sections[home];
    const at = rows
      .subarray(from, to)
      .findIndex((value) => value < 0 && collection.albums[~value].title === album.title);
    const isAtTop = artist === ALL && row === 0;
    const wanted = at < 0 ? from : from + at + row - heading;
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
    return { ...track, label: collection.track(value).title + more };
  }

  pickAll(): Selection {
    const name = this.query ? `all that matches “${this.query}”` : 'the whole library';
    return this.selection(name, 0, this.outline.rows.length);
  }

  advance(): void {
    if (this.isOnTracks && this.outline.rows[this.row] < 0) this.stepAlbum(1);
    else this.focused.step(1);
  }

  /** Finds, among the first rows, the track whose title has the most words of the search. */
  private bestRow(): number {
    const { collection, rows } = this.outline;
    const words = fold(this.query).split(/\s+/);
    const scores = Array.from(rows.subarray(0, RANKED_ROWS), (value) => {
      if (value < 0) return -1;
      const title = fold(collection.track(value).title);
      return words.filter((word) => title.includes(word)).length;
    });
    return scores.indexOf(Math.max(...scores));
  }

  private goTo(row: number): void {
    if (row < 0) return;
    this.artists.reveal(this.outline.sections.findLastIndex(({ from }) => from <= row));
    this.results.reveal(row - this.section.from);
  }

  private selection(name: string, from: number, to: number): Selection {
    const { collection } = this.outline;
    const tracks = this.outline.tracksIn(from, to);
    return {
      label: `${name} (${formatCount(tracks.length, 'track')})`,
      count: tracks.length,
      inputAt: (index) => entryOf(collection.track(tracks[index])),
    };
  }
}
