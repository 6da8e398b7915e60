import { join } from 'node:path';
import { BehaviorSubject } from 'rxjs';
import { checkCount } from '../../playlist/limits.js';
import { type Content, writeAtomically } from '../../system/atomic-file.js';
import { causeOf } from '../../system/errors.js';
import { rename, rm, stat } from '../../system/file-system.js';
import { TaskQueue } from '../../system/task-queue.js';
import type { Entry } from '../../tags/entry.js';
import { parseQuery } from '../query.js';
import {
  checkedName,
  type PlaylistContent,
  playlistFiles,
  playlistFolder,
  playlistText,
  readPlaylistFile,
  readQuery,
} from './playlist-files.js';
import { keepVersion, type PlaylistVersion, readBytes, versionsOf } from './playlist-versions.js';
import { isGone, stampOf, type TrackLine } from './track-journal.js';
import type { TrackRecords } from './track-records.js';

/** How many playlists the error for an unknown name lists. */
const MAX_NAMES_SHOWN = 20;

const STAMPS_AT_ONCE = 200;

/** A named playlist, as `playlist.list` gives it. */
export interface PlaylistSummary {
  name: string;
  path: string;
  /** When the file was last changed, in milliseconds since 1970. */
  mtimeMs: number;
  /** The query of a saved search. */
  query?: string;
}

function checkRows(name: string, rows: readonly number[], { length }: Entry[]): void {
  const wrong = rows.find((row) => !Number.isInteger(row) || row < 1 || row > length);
  if (wrong !== undefined) throw new Error(`"${name}" has no row ${wrong}; it has ${length}`);
}

/** The named playlists. The files are the only state, so the user may edit them at any time. */
export class PlaylistStore {
  /** Emits a growing number on subscription, and after each change made through this store. */
  readonly changes$ = new BehaviorSubject(0);
  private readonly records: TrackRecords;
  private readonly libraryFolders: () => Promise<string[]>;
  private readonly tasks = new TaskQueue();
  /** The playlist whose tracks were moved last. A run of moves keeps one earlier version. */
  private reordered: string | undefined;
  /** The playlist whose next change keeps no earlier version. */
  private continued: string | undefined;

  constructor(records: TrackRecords, libraryFolders: () => Promise<string[]>) {
    this.records = records;
    this.libraryFolders = libraryFolders;
  }

  /** Lists the playlists in the order of their names. */
  async list(): Promise<PlaylistSummary[]> {
    const found: PlaylistSummary[] = [];
    for (const [name, path] of await playlistFiles()) {
      const stats = await stat(path).catch(() => undefined);
      if (!stats?.isFile()) continue;
      const query = await readQuery(path).catch(() => undefined);
      found.push({ name, path, mtimeMs: stats.mtimeMs, query });
    }
    return found.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  }

  /** Reads a playlist. If files of it are known to have moved, their new paths are saved in it. */
  read(name: string): Promise<PlaylistContent> {
    return this.tasks.run(async () => this.readFollowingMoves(checkedName(name)));
  }

  /** Makes or replaces a playlist. */
  save(name: string, content: PlaylistContent): Promise<void> {
    return this.change(name, async (checked) => {
      if (content.query !== undefined) parseQuery(content.query);
      await this.write(checked, content);
    });
  }

  /** Inserts entries at a row from 1, or else at the end. It makes the playlist if need be. */
  add(name: string, added: readonly Entry[], row?: number): Promise<void> {
    return this.change(name, async (checked) => {
      const entries = (await playlistFiles()).has(checked) ? await this.entriesOf(checked) : [];
      if (row !== undefined && row !== entries.length + 1) checkRows(checked, [row], entries);
      const at = row === undefined ? entries.length : row - 1;
      await this.write(checked, { entries: entries.slice(0, at).concat(added, entries.slice(at)) });
    });
  }

  removeRows(name: string, rows: readonly number[]): Promise<void> {
    return this.change(name, async (checked) => {
      const entries = await this.entriesOf(checked);
      checkRows(checked, rows, entries);
      const removed = new Set(rows);
      await this.write(checked, { entries: entries.filter((_, i) => !removed.has(i + 1)) });
    });
  }

  moveRow(name: string, row: number, to: number): Promise<void> {
    return this.change(name, async (checked) => {
      const entries = await this.entriesOf(checked);
      checkRows(checked, [row, to], entries);
      entries.splice(to - 1, 0, ...entries.splice(row - 1, 1));
      await this.replace(checked, playlistText({ entries }), this.reordered !== checked);
      this.reordered = checked;
    });
  }

  clear(name: string): Promise<void> {
    return this.change(name, async (checked) => {
      await this.pathOf(checked);
      await this.write(checked, { entries: [] });
    });
  }

  rename(name: string, to: string): Promise<void> {
    return this.change(name, async (checked) => {
      const [path, newName] = [await this.pathOf(checked), checkedName(to)];
      const target = join(playlistFolder(), newName + path.slice(path.lastIndexOf('.')));
      // Where names ignore case, the target may be another playlist, or this one.
      const other = await stat(target).catch(() => undefined);
      if ((await playlistFiles()).has(newName) || (other && other.ino !== (await stat(path)).ino))
        throw new Error(`there is a playlist "${newName}" already`);
      await rename(path, target);
    });
  }

  remove(name: string): Promise<void> {
    return this.change(name, async (checked) => {
      const path = await this.pathOf(checked);
      await keepVersion(checked, path);
      await rm(path);
    });
  }

  /** Lists the earlier states of one playlist, or else of all, newest first. */
  versions(name?: string): Promise<PlaylistVersion[]> {
    return this.tasks.run(() => versionsOf(name === undefined ? name : checkedName(name)));
  }

  /** Brings back an earlier state. The state that it replaces becomes the latest earlier one. */
  restore(name: string, back = 1): Promise<void> {
    return this.change(name, async (checked) => {
      const versions = await versionsOf(checked);
      const version = versions.find((each) => each.back === back);
      if (!version) throw new Error(`"${checked}" has ${versions.length} earlier versions`);
      await this.replace(checked, await readBytes(version.path));
    });
  }

  /** Makes the next change, if it is to this playlist, one step of `restore` with the last. */
  continueChange(name: string): void {
    void this.tasks.run(async () => {
      this.continued = name;
    });
  }

  /** Resolves when every change that was asked for has been written. */
  settled(): Promise<void> {
    return this.tasks.settled();
  }

  private change(name: string, task: (checkedName: string) => Promise<void>): Promise<void> {
    return this.tasks.run(async () => {
      try {
        await task(checkedName(name));
      } finally {
        this.continued = undefined;
      }
      this.changes$.next(this.changes$.value + 1);
    });
  }

  private async pathOf(name: string): Promise<string> {
    const files = await playlistFiles();
    const path = files.get(name);
    if (path) return path;
    const names = [...files.keys()].sort();
    const listed = names.slice(0, MAX_NAMES_SHOWN).join(', ');
    const more = names.length > MAX_NAMES_SHOWN ? ' and more' : '';
    const others = listed ? `; the playlists are: ${listed}${more}` : '';
    throw new Error(`there is no playlist "${name}"${others}`);
  }

  private async entriesOf(name: string): Promise<Entry[]> {
    const { entries, query } = await this.readFollowingMoves(name);
    if (query !== undefined) throw new Error(`"${name}" is a saved search, which fills itself`);
    return entries;
  }

  private async readFollowingMoves(name: string): Promise<PlaylistContent> {
    const content = await readPlaylistFile(await this.pathOf(name));
    const missing = content.entries.filter((entry) => entry.missing);
    if (missing.length === 0) return content;
    // Playlists must open even if the journal does not.
    await this.records.refresh().catch(() => {});
    const { findInLibrary } = await import('./relative-entries.js');
    await findInLibrary(missing, playlistFolder(), await this.libraryFolders(), (path) =>
      this.records.movedPath(path),
    );
    let hasMoved = false;
    for (const entry of missing.filter((each) => each.missing)) {
      const path = this.records.movedPath(entry.path);
      if (path === entry.path || (await isGone(path))) continue;
      Object.assign(entry, { path, missing: undefined });
      hasMoved = true;
    }
    // If the file cannot be written, the next read follows the same moves again.
    if (hasMoved) await this.replace(name, playlistText(content), false).catch(() => {});
    return content;
  }

  private async write(name: string, content: PlaylistContent): Promise<void> {
    checkCount(content.entries.length);
    await this.replace(name, playlistText(content));
    // The playlist is saved. The library's next scan takes any fingerprints that fail here.
    await this.takeFingerprints(content.entries).catch(() => {});
  }

  private async replace(name: string, text: Content, keepsVersion = true): Promise<void> {
    const path = (await playlistFiles()).get(name) ?? join(playlistFolder(), `${name}.m3u8`);
    this.reordered = undefined;
    try {
      if (keepsVersion && this.continued !== name && !(await isGone(path)))
        await keepVersion(name, path);
      await writeAtomically(path, text, 0o600);
    } catch (cause) {
      throw new Error(`cannot write ${path}: ${causeOf(cause)}`, { cause });
    }
  }

  private async takeFingerprints(entries: readonly Entry[]): Promise<void> {
    const { records } = this;
    await records.refresh();
    const paths = [...new Set(entries.map(({ path }) => path))].filter(
      (path) => !records.files.has(path),
    );
    for (let from = 0; from < paths.length; from += STAMPS_AT_ONCE) {
      const lines: TrackLine[] = await Promise.all(
        paths
          .slice(from, from + STAMPS_AT_ONCE)
          .map(async (path) => ({ path, ...(await stampOf(path)) })),
      );
      await records.append(lines.filter(({ size }) => size !== undefined));
    }
  }
}
