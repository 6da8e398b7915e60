import { Subject } from 'rxjs';
import { PlaylistStore } from '../library/user-data/playlist-store.js';
import { isGone, stampOf, type TrackAddress } from '../library/user-data/track-journal.js';
import {
  type Listen,
  type TrackNumbers,
  TrackRecords,
} from '../library/user-data/track-records.js';
import { withoutPassword } from '../net/address.js';
import { expandInputs } from '../playlist/inputs.js';
import { describeItem, type QueueEntry } from '../queue/item-tags.js';
import type { Item } from '../queue/queue.js';
import { UsageError } from '../system/errors.js';
import { type Entry, isInheritedPath, isUrl } from '../tags/entry.js';
import { readTags } from '../tags/read-tags.js';
import type { Session } from './session.js';

const TAG_READS_AT_ONCE = 4;

/** A track and its numbers. */
export type RatedTrack = TrackAddress & TrackNumbers;

/** A track of a playlist, as `playlist.show` gives it. `entry` is what to queue in order to play it. */
export type PlaylistRow = Omit<QueueEntry, 'id'> & TrackNumbers & { row: number; entry: Entry };

/** The player's access to what the user has made: playlists, ratings, play counts and history. */
export class UserData {
  /** Holds the numbers of every track, as of its last `refresh`. */
  readonly records = new TrackRecords();
  readonly playlists = new PlaylistStore(this.records, async () =>
    (await this.session.library()).folders(),
  );
  /** Emits a track when it has been rated. */
  readonly ratings$ = new Subject<RatedTrack>();
  private readonly session: Session;
  /** The missing files for which the library has been scanned already. */
  private readonly sought = new Set<string>();

  constructor(session: Session) {
    this.session = session;
  }

  /** Returns the entry of the track being heard, or of the one that `play` would start. */
  currentEntry(): Entry {
    const { order, track$ } = this.session.engine;
    const heard = order.items.find(({ id }) => id === track$.value?.id);
    const entry = (heard ?? order.current?.item)?.entry;
    if (!entry) throw new Error('there is no current track');
    if (isInheritedPath(entry.path)) throw new Error('the current track is a pipe');
    return entry;
  }

  async numbersOf({ path: given, start }: TrackAddress): Promise<RatedTrack> {
    const path = withoutPassword(given);
    await this.records.refresh();
    await this.records.recognise(path);
    return { path, start, ...this.records.numbersOf({ path, start }) };
  }

  /** Gives a track from 1 to 5 stars. 0 takes its rating away. */
  async rate(track: TrackAddress, rating: number): Promise<RatedTrack> {
    if (!Number.isInteger(rating) || rating < 0 || rating > 5)
      throw new UsageError(`a rating is a whole number from 0 to 5, not ${rating}`);
    const stamp = await stampOf(track.path);
    if (!stamp && !isUrl(track.path)) throw new Error(`${track.path}: there is no such file`);
    const { path, start, ...numbers } = await this.numbersOf(track);
    const { title, artist, album, duration } =
      stamp && !start ? await readTags(path) : ({} as Entry);
    await this.records.append([{ path, start, rating, ...stamp, title, artist, album, duration }]);
    const rated = { path, start, ...numbers, rating };
    this.ratings$.next(rated);
    return rated;
  }

  /** Returns the latest listens, newest first, with each track's numbers as they are now. */
  async history(): Promise<(Listen & TrackNumbers)[]> {
    const { records } = this;
    await records.refresh();
    return records.history().map((listen) => ({ ...records.numbersOf(listen), ...listen }));
  }

  /** Returns a playlist's entries. It runs a saved search, and looks for files that have moved. */
  async entriesOf(name: string): Promise<Entry[]> {
    const { entries, query } = await this.playlists.read(name);
    if (query !== undefined) {
      for await (const batch of (await (await this.session.library()).entries({ query })) ?? [])
        entries.push(...batch);
      return entries;
    }
    const lost = entries.filter(({ missing, path }) => missing && !this.sought.has(path));
    if (lost.length === 0) return entries;
    for (const { path } of lost) this.sought.add(path);
    const library = await this.session.library();
    const roots = await library.folders();
    if (!lost.some(({ path }) => roots.some((root) => path.startsWith(root)))) return entries;
    await library.call('scan', false);
    return (await this.playlists.read(name)).entries;
  }

  /** Describes a part of a playlist, with its files' tags and numbers. */
  async rowsOf(entries: readonly Entry[], from: number, count: number): Promise<PlaylistRow[]> {
    await this.records.refresh().catch(() => {});
    const describe = async (entry: Entry, index: number): Promise<PlaylistRow> => {
      const isKnown = entry.missing || isUrl(entry.path) || (entry.title && entry.duration);
      const tags = isKnown ? undefined : await readTags(entry.path);
      const { id, ...shown } = describeItem({ id: 0, entry, tags } as Item);
      const numbers = this.records.numbersOf(shown);
      return { row: index + 1, ...shown, ...numbers, entry: { ...entry, path: shown.path } };
    };
    const rows: PlaylistRow[] = [];
    const end = Math.min(entries.length, from + count);
    for (let at = from; at < end; at += TAG_READS_AT_ONCE) {
      const some = entries.slice(at, Math.min(end, at + TAG_READS_AT_ONCE));
      rows.push(...(await Promise.all(some.map((entry, i) => describe(entry, at + i)))));
    }
    return rows;
  }

  /** Expands inputs for a playlist. Rejects if one of them gives no track. */
  async expand(inputs: readonly (string | Entry)[]): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const input of inputs) {
      if (typeof input !== 'string') {
        entries.push(input);
        continue;
      }
      if (!isUrl(input) && (await isGone(input)))
        throw new Error(`${input}: no such file or directory; the playlist is unchanged`);
      const problems: string[] = [];
      const onProblem = (_: string, message: string): void => void problems.push(message);
      const { length } = entries;
      for await (const batch of expandInputs([input], { onProblem })) entries.push(...batch);
      const cause = problems[0] ?? 'it has no tracks';
      if (entries.length === length)
        throw new Error(`${withoutPassword(input)}: ${cause}; the playlist is unchanged`);
    }
    return entries;
  }
}
