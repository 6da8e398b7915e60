import type { Database } from './database.js';

/**
 * Remembers which of the queue's ids are plain tracks of the library, with no range or priority of
 * their own. Those can be listed without asking the engine.
 */
export class KnownTracks {
  private revision: string | undefined;
  /** For each id, one more than its track's index, or 0. */
  private tracks = new Int32Array();

  get(database: Database, id: number): number | undefined {
    if (database.collection.revision !== this.revision || !this.tracks[id]) return undefined;
    const track = this.tracks[id] - 1;
    // The track may be hidden from this client, and known from another.
    return database.uris[track] === undefined ? undefined : track;
  }

  set(database: Database, id: number, track: number): void {
    const { revision } = database.collection;
    if (revision !== this.revision) this.tracks = new Int32Array();
    this.revision = revision;
    if (id >= this.tracks.length) {
      const longer = new Int32Array(2 * id + 1);
      longer.set(this.tracks);
      this.tracks = longer;
    }
    this.tracks[id] = track + 1;
  }

  forget(id: number): void {
    this.tracks[id] = 0;
  }
}
