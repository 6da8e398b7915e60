import { causeOf } from '../../system/errors.js';
import type { Collection } from '../collection.js';
import type { UserNumbers } from '../search.js';
import { followMoves } from './moves.js';
import { listedPaths } from './playlist-files.js';
import { TrackRecords } from './track-records.js';

/** The user's ratings and play counts as the library sees them: a number for each of its tracks. */
export class LibraryRecords {
  readonly numbers: UserNumbers = {
    rating: (collection) => this.columnOf('rating', collection),
    plays: (collection) => this.columnOf('plays', collection),
  };
  readonly records = new TrackRecords();
  private readonly warn: (text: string) => void;
  private readonly cached = new Map<string, { revision: string; values: Uint32Array }>();
  private lastProblem = '';

  constructor(warn: (text: string) => void) {
    this.warn = warn;
  }

  /** Takes in the ratings and listens that were saved since the last call. It never rejects. */
  refresh(): Promise<void> {
    return this.records.refresh().catch((error) => this.report(error));
  }

  /** Finds the files that have moved. Call it when a scan has ended. It never rejects. */
  async followMoves(collection: Collection, roots: readonly string[]): Promise<void> {
    try {
      await this.records.refresh();
      await followMoves(this.records, collection, roots, await listedPaths(roots));
    } catch (error) {
      this.report(error);
    }
  }

  private columnOf(name: 'rating' | 'plays', collection: Collection): Uint32Array {
    const { records } = this;
    const revision = `${collection.revision} ${records.revision}`;
    const cached = this.cached.get(name);
    if (cached?.revision === revision) return cached.values;
    const values = new Uint32Array(collection.length);
    const [paths, starts] = [collection.column('path'), collection.column('start')];
    for (let i = 0; i < values.length && records.files.size > 0; i++) {
      const path = paths.at(i) ?? '';
      if (records.files.has(path))
        values[i] = records.numbersOf({ path, start: starts.at(i) })[name];
    }
    this.cached.set(name, { revision, values });
    return values;
  }

  private report(error: unknown): void {
    if (causeOf(error) !== this.lastProblem) this.warn(causeOf(error));
    this.lastProblem = causeOf(error);
  }
}
