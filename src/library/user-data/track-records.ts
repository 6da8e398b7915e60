import { TaskQueue } from '../../system/task-queue.js';
import {
  type Fingerprint,
  isGone,
  stampOf,
  type TrackAddress,
  type TrackLine,
  trackJournal,
} from './track-journal.js';

/** The journal keeps every listen; only this many of the latest are held in memory. */
export const MAX_LISTENS = 1000;

/** What the user has made of one track. */
export interface TrackNumbers {
  /** From 1 to 5, or 0 for none. */
  rating: number;
  plays: number;
  /** When the latest listen began, in milliseconds since 1970. */
  playedMs?: number;
}

/** One time that a track was heard. */
export interface Listen extends TrackAddress {
  end?: number;
  title?: string;
  artist?: string;
  album?: string;
  duration?: number;
  /** When the listen began, in milliseconds since 1970. */
  playedMs: number;
}

interface FileRecord {
  fingerprint: Fingerprint;
  /** By `sliceKey`. Undefined for a file that is only in a playlist. */
  tracks?: Map<number, TrackNumbers>;
}

/** Playlists round a slice's start, so starts are compared in CD frames. */
export const sliceKey = (start = 0): number => Math.round(75 * start);

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;

/** The ratings, play counts, latest listens and moved files, as the journal has them. */
export class TrackRecords {
  readonly files = new Map<string, FileRecord>();
  /** Grows whenever a line has been read. */
  revision = 0;
  private readonly journal = trackJournal();
  private readonly reads = new TaskQueue();
  private readonly moves = new Map<string, string>();
  private listens: Listen[] = [];

  /** Reads what any process has added to the journal since the last call. */
  refresh(): Promise<void> {
    const restart = (): void => {
      this.files.clear();
      this.moves.clear();
      this.listens = [];
      this.revision++;
    };
    return this.reads.run(() =>
      this.journal.read((line) => this.apply(line as unknown as TrackLine), restart),
    );
  }

  async append(lines: readonly TrackLine[]): Promise<void> {
    await this.journal.append(lines);
    await this.refresh();
  }

  numbersOf({ path, start }: TrackAddress): TrackNumbers {
    return this.files.get(path)?.tracks?.get(sliceKey(start)) ?? { rating: 0, plays: 0 };
  }

  /** Returns the latest listens, newest first. */
  history(): Listen[] {
    return this.listens.slice(-MAX_LISTENS).reverse();
  }

  /** Returns where the file that had `path` was last found. */
  movedPath(path: string): string {
    let last = path;
    for (let next = this.moves.get(last); next; next = this.moves.get(last)) last = next;
    return last;
  }

  /** Records a move if `path` is a known file under a new name. It needs no scan of the library. */
  async recognise(path: string): Promise<void> {
    const stamp = await stampOf(path);
    if (!stamp) return;
    for (const [old, { fingerprint }] of this.files) {
      if (fingerprint.size !== stamp.size || fingerprint.mtimeMs !== stamp.mtimeMs) continue;
      if (old !== path && (await isGone(old))) return this.append([{ path: old, movedTo: path }]);
    }
  }

  private apply(line: TrackLine): void {
    const { path, start, end, size, mtimeMs, duration, rating, playedMs, movedTo } = line;
    if (typeof path !== 'string') return;
    this.revision++;
    if (typeof movedTo === 'string') {
      this.move(path, movedTo);
      return;
    }
    const file = this.files.get(path) ?? { fingerprint: {} };
    this.files.set(path, file);
    const [title, artist, album] = [line.title, line.artist, line.album].map(textOf);
    const tags = { title, artist, album, duration };
    const isWhole = !start && end === undefined;
    if (size !== undefined)
      Object.assign(file.fingerprint, { size, mtimeMs }, isWhole && title ? tags : {});
    if (rating === undefined && playedMs === undefined) return;
    const numbers = { ...this.numbersOf(line) };
    if (rating !== undefined && rating >= 0 && rating <= 5) numbers.rating = Math.round(rating);
    if (typeof playedMs === 'number') {
      numbers.plays++;
      numbers.playedMs = playedMs;
      if (this.listens.push({ path, start, end, ...tags, playedMs }) >= 2 * MAX_LISTENS)
        this.listens.splice(0, MAX_LISTENS);
    }
    file.tracks ??= new Map();
    file.tracks.set(sliceKey(start), numbers);
  }

  private move(from: string, to: string): void {
    const file = this.files.get(from);
    if (!file || from === to) return;
    // The file may have been played or rated at its new path before the move was noticed.
    for (const [key, newer] of this.files.get(to)?.tracks ?? []) {
      const older = file.tracks?.get(key);
      file.tracks ??= new Map();
      file.tracks.set(key, {
        rating: newer.rating || (older?.rating ?? 0),
        plays: newer.plays + (older?.plays ?? 0),
        playedMs: newer.playedMs ?? older?.playedMs,
      });
    }
    this.files.delete(from);
    this.files.set(to, file);
    this.moves.delete(to);
    this.moves.set(from, to);
    for (const listen of this.listens) if (listen.path === from) listen.path = to;
  }
}
