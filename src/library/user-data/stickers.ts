import { join } from 'node:path';
import { dataFolder } from '../../system/folders.js';
import { TaskQueue } from '../../system/task-queue.js';
import { Journal } from './journal.js';
import { isGone, stampOf, type TrackAddress } from './track-journal.js';
import { sliceKey, type TrackRecords } from './track-records.js';

/** A line of stickers.jsonl. docs/contributing/user-data.md describes the format. */
interface StickerLine extends TrackAddress {
  name?: string;
  value?: string;
  movedTo?: string;
}

/** The named texts that MPD clients attach to tracks. */
export class Stickers {
  private readonly journal = new Journal(join(dataFolder(), 'stickers.jsonl'));
  private readonly reads = new TaskQueue();
  private readonly records: TrackRecords;
  /** By path, then by `sliceKey`, then by name. */
  private readonly files = new Map<string, Map<number, Map<string, string>>>();
  private followedRevision = -1;

  constructor(records: TrackRecords) {
    this.records = records;
  }

  /** Reads what has been added to the journals, and follows the files that have moved. */
  refresh(): Promise<void> {
    const read = (): Promise<void> =>
      this.journal.read(
        (line) => this.apply(line as unknown as StickerLine),
        () => this.files.clear(),
      );
    return this.reads.run(async () => {
      await Promise.all([read(), this.records.refresh()]);
      if (this.followedRevision === this.records.revision) return;
      this.followedRevision = this.records.revision;
      for (const path of [...this.files.keys()]) {
        const movedTo = this.records.movedPath(path);
        if (movedTo !== path && (await isGone(path)))
          await this.journal.append([{ path, movedTo }]);
      }
      await read();
    });
  }

  /** Returns a track's stickers, as of the last `refresh`. */
  of({ path, start }: TrackAddress): ReadonlyMap<string, string> | undefined {
    return this.files.get(path)?.get(sliceKey(start));
  }

  /** Sets a sticker, or with no value removes it. Resolves once that is on the disk. */
  async set({ path, start }: TrackAddress, name: string, value?: string): Promise<void> {
    // A scan notices a move only of a file whose fingerprint it has.
    if (!this.records.files.has(path))
      await this.records.append([{ path, ...(await stampOf(path)) }]);
    await this.journal.append([{ path, start, name, value }]);
  }

  private apply({ path, start, name, value, movedTo }: StickerLine): void {
    if (typeof movedTo === 'string') {
      const moved = this.files.get(path);
      if (moved) this.files.set(movedTo, moved);
      this.files.delete(path);
    }
    if (typeof path !== 'string' || typeof name !== 'string') return;
    const slices = this.files.get(path) ?? new Map<number, Map<string, string>>();
    const stickers = slices.get(sliceKey(start)) ?? new Map<string, string>();
    if (typeof value === 'string') stickers.set(name, value);
    else stickers.delete(name);
    this.files.set(path, slices.set(sliceKey(start), stickers));
  }
}
