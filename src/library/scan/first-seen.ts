// The times at which the library first saw its files cannot be worked out again, so a copy of them
// is kept outside the cache.
import { isRecord } from '../../system/checks.js';
import { dataFolder } from '../../system/folders.js';
import { parseVersioned, STATE_VERSION, StoredFile } from '../../system/stored-file.js';
import type { FileStamp, Track } from '../track.js';

/** Names a file wherever it is moved. */
export const identityOf = ({ size, mtimeMs }: FileStamp): string => `${size} ${mtimeMs}`;

/** The file first-seen.json. It leaves out the files that count as added when they last changed. */
export class FirstSeenTimes {
  private readonly file: StoredFile;
  private times: Record<string, unknown> = {};

  constructor(warn: (text: string) => void) {
    this.file = new StoredFile('first-seen.json', warn, dataFolder());
  }

  async load(): Promise<void> {
    const { times } = (await this.file.read(parseVersioned)) ?? {};
    if (isRecord(times)) this.times = times;
  }

  of(file: FileStamp): number | undefined {
    return Number(this.times[identityOf(file)]) || undefined;
  }

  /** Adds the times of `tracks`. Those of absent files stay, since their drive may come back. */
  async save(tracks: readonly Track[]): Promise<void> {
    const { times } = this;
    const news = tracks.filter(
      (track) => track.addedMs !== Math.floor(track.mtimeMs) && track.addedMs !== this.of(track),
    );
    if (news.length === 0) return;
    for (const track of news) times[identityOf(track)] = track.addedMs;
    await this.file.write(`${JSON.stringify({ version: STATE_VERSION, times })}\n`);
  }
}
