import { inRange, isRecord } from '../../system/checks.js';
import { parseVersioned, STATE_VERSION, type StoredFile } from '../../system/stored-file.js';
import { TaskQueue } from '../../system/task-queue.js';
import type { Entry } from '../../tags/entry.js';

/** Beyond this many places, the one that was left longest ago is forgotten. */
const MAX_PLACES = 2000;

/** Where the listener left one track. */
export interface Place {
  path: string;
  /** The track's start in its file, if it is only a part of the file. */
  start?: number;
  seconds: number;
  /** The book of many tracks that this one belongs to. */
  book?: string;
  /** The track was heard to its end, so its book continues with the next one. */
  isFinished?: boolean;
}

export const keyOf = ({ path, start }: Pick<Entry, 'path' | 'start'>): string =>
  `${start ?? 0} ${path}`;

function parsePlaces(text: string): Place[] {
  const { places } = parseVersioned(text);
  if (!Array.isArray(places)) throw new Error('it has no list of places');
  for (const place of places) {
    if (
      !isRecord(place) ||
      typeof place.path !== 'string' ||
      typeof (place.book ?? '') !== 'string'
    )
      throw new Error('a place has no path');
    inRange('a position', place.seconds as number, 0, 1e9);
  }
  return places;
}

/** The content of `places.json`: the places in books and podcasts, the latest one last. */
export class Places {
  private readonly file: StoredFile;
  private readonly isSaved: boolean;
  private readonly byKey = new Map<string, Place>();
  private readonly writes = new TaskQueue();
  private isChanged = false;
  private due: { atMs: number; timer: NodeJS.Timeout } | undefined;

  constructor(file: StoredFile, isSaved: boolean) {
    this.file = file;
    this.isSaved = isSaved;
  }

  async load(): Promise<void> {
    for (const place of (await this.file.read(parsePlaces)) ?? [])
      this.byKey.set(keyOf(place), place);
  }

  of(entry: Entry): Place | undefined {
    return this.byKey.get(keyOf(entry));
  }

  latest(matches: (place: Place) => boolean): Place | undefined {
    return [...this.byKey.values()].findLast(matches);
  }

  /** Records a place, and writes the file within `withinMs`. */
  set(place: Place, withinMs: number): void {
    const { byKey } = this;
    const key = keyOf(place);
    if (!byKey.delete(key) && place.book) {
      for (const [other, { book, isFinished }] of byKey)
        if (book === place.book && isFinished) byKey.delete(other);
    }
    if (place.book || !place.isFinished) byKey.set(key, place);
    if (byKey.size > MAX_PLACES) byKey.delete(byKey.keys().next().value as string);
    this.isChanged = true;
    const atMs = performance.now() + withinMs;
    if (this.due && this.due.atMs <= atMs) return;
    clearTimeout(this.due?.timer);
    this.due = { atMs, timer: setTimeout(() => void this.save(), withinMs).unref() };
  }

  /** Writes the file now, if anything has changed. */
  save(): Promise<void> {
    clearTimeout(this.due?.timer);
    this.due = undefined;
    return this.writes.run(async () => {
      if (!this.isChanged || !this.isSaved) return;
      this.isChanged = false;
      const text = JSON.stringify({ version: STATE_VERSION, places: [...this.byKey.values()] });
      if (!(await this.file.write(`${text}\n`))) this.isChanged = true;
    });
  }
}
