import type { PlaylistSummary } from '../../../library/user-data/playlist-store.js';
import type { PlaylistRow } from '../../../session/user-data.js';
import { causeOf } from '../../../system/errors.js';
import { ScrollList } from '../../scroll-list.js';
import type { Context } from '../../view.js';

const PAGE_ROWS = 100;

/** A track of a playlist, or a listen of the history. */
export type Row = Omit<PlaylistRow, 'row'>;

/** What the Playlists view shows, and where its cursors are. The first name is the history. */
export class PlaylistCursor {
  playlists: PlaylistSummary[] = [];
  /** The number of tracks in the chosen list. Undefined while it is first being read. */
  length: number | undefined;
  /** Why the chosen list cannot be shown. */
  problem = '';
  isOnTracks = false;
  readonly names = new ScrollList(() => this.playlists.length + 1);
  readonly tracks = new ScrollList(() => this.length ?? 0);
  private readonly context: Context;
  private rows: Row[] = [];
  private pages = new Map<number, Promise<void>>();
  private shownName: string | undefined;
  private hasListed = false;

  constructor(context: Context) {
    this.context = context;
  }

  /** The chosen playlist, or undefined for the history. */
  get playlist(): PlaylistSummary | undefined {
    return this.playlists[this.names.selected - 1];
  }

  /** Reads the names again, and puts the cursor on `name`. The old rows stay until new ones come. */
  async refresh(name?: string): Promise<void> {
    const playlists = await this.context.call('playlist.list');
    const wanted = name ?? this.playlist?.name;
    const index = playlists.findIndex((each) => each.name === wanted);
    this.playlists = playlists;
    if (index >= 0 || !this.hasListed) this.names.select(Math.max(0, index) + 1);
    this.hasListed = true;
    this.pages = new Map();
  }

  /** Returns a row if it is known, and asks for it if need be. */
  rowAt(index: number): Row | undefined {
    if (this.hasListed) void this.load(index);
    return this.rows[index];
  }

  /** Returns the track under the cursor, as the player has it now. */
  async selectedRow(): Promise<Row> {
    await this.load(this.tracks.selected);
    const row = this.length ? this.rows[this.tracks.selected] : undefined;
    if (!row) throw new Error(this.problem || 'the list has no tracks');
    return row;
  }

  private load(index: number): Promise<void> {
    const name = this.playlist?.name;
    if (name !== this.shownName) {
      Object.assign(this, { shownName: name, rows: [], length: undefined, problem: '' });
      this.pages = new Map();
      this.tracks.select(0);
    }
    const { pages } = this;
    const from = name === undefined ? 0 : index - (index % PAGE_ROWS);
    const page =
      pages.get(from) ??
      this.fetch(name, from)
        .then((result) => ({ ...result, problem: '' }))
        .catch((error) => ({ length: 0, entries: [], problem: causeOf(error) }))
        .then(({ length, entries, problem }) => {
          if (pages !== this.pages) return;
          Object.assign(this, { length, problem });
          for (const [i, row] of entries.entries()) this.rows[from + i] = row;
          this.context.redraw();
        });
    pages.set(from, page);
    return page;
  }

  private async fetch(
    name: string | undefined,
    from: number,
  ): Promise<{ length: number; entries: Row[] }> {
    const { call } = this.context;
    if (name !== undefined) return call('playlist.show', { name, from, count: PAGE_ROWS });
    const entries = (await call('history')).map((listen): Row => {
      const { path, start, end, title, artist, album } = listen;
      const isSlice = start !== undefined || end !== undefined;
      const entry = isSlice ? { path, start, end, title, artist, album } : { path };
      return { ...listen, missing: false, entry };
    });
    return { length: entries.length, entries };
  }
}
