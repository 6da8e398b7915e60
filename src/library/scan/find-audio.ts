import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { dirname, sep } from 'node:path';
import { naturalKey, type WalkContext, walkFolder } from '../../playlist/folder.js';
import type { Details } from '../../playlist/formats/item.js';
import { formatByName, isAudioName, isHiddenName } from '../../playlist/kinds.js';
import { causeOf } from '../../system/errors.js';
import {
  type FolderEntry,
  folderEntriesSync,
  realpathSync,
  statSync,
} from '../../system/file-system.js';
import type { Visit } from '../collection.js';
import { isWithin } from '../folders.js';
import type { FileStamp } from '../track.js';
import { withName, withStats } from './digest.js';

export interface CueTrack {
  details: Details;
  number: number;
}

export interface AudioFile extends FileStamp {
  path: string;
  folder: string;
  device: number;
  cueTracks?: CueTrack[];
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Drops each folder that lies inside another, following links, so that no file is listed twice. */
function outermost(folders: string[]): string[] {
  const real = folders.map(realPathOf);
  const covers = (outer: number, inner: number): boolean =>
    real[outer] === real[inner]
      ? outer < inner
      : isWithin(real[inner], real[outer]) &&
        !real[inner].slice(real[outer].length).split(sep).some(isHiddenName);
  return folders.filter((_, inner) => !folders.some((_, outer) => covers(outer, inner)));
}

const inside = (folder: string, name: string): string =>
  folder.endsWith(sep) ? folder + name : folder + sep + name;

function inNaturalOrder(entries: FolderEntry[]): FolderEntry[] {
  return entries
    .map((entry) => ({ entry, key: `${naturalKey(entry.name)}\0\0/${entry.name}` }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ entry }) => entry);
}

/**
 * Lists the audio files under some folders without opening them, in the order of `walkFolder`. It
 * makes blocking calls, which are several times faster, and leaves only cue sheets to `walkFolder`.
 */
export class AudioFinder {
  readonly files = new Map<string, AudioFile>();
  readonly visits: Visit[] = [];
  private readonly context: WalkContext;
  private readonly onCount: (files: number) => void;
  private readonly seenFolders = new Set<string>();
  /** The files that a sheet in another folder has claimed. */
  private readonly claimed = new Set<string>();

  constructor(context: WalkContext, onCount: (files: number) => void) {
    this.context = context;
    this.onCount = onCount;
  }

  async find(folders: string[]): Promise<void> {
    for (const folder of outermost(folders)) await this.walk(folder, realPathOf(folder), '');
  }

  /** Returns false when the folder is left out. */
  private async walk(folder: string, real: string, realParent: string): Promise<boolean> {
    const leadsUp = realParent.startsWith(inside(real, ''));
    if (leadsUp || this.seenFolders.has(real)) return false;
    this.seenFolders.add(real);
    let visit: Visit;
    let entries: FolderEntry[];
    try {
      const { mtimeMs, ino } = statSync(folder);
      visit = { path: folder, mtimeMs, inode: ino };
      entries = folderEntriesSync(folder).filter(({ name }) => !isHiddenName(name));
    } catch (error) {
      this.context.onProblem(folder, `${causeOf(error)}; skipped`);
      return false;
    }
    this.visits.push(visit);
    visit.digest = entries.reduce((sum, { name }) => withName(sum, name), 0);
    const sheetNames = entries.filter(({ name }) => formatByName(name) === 'cue');
    const bySheets = sheetNames.length > 0 ? await this.readSheets(visit, sheetNames) : undefined;
    const wanted = entries.filter(
      (entry) => !entry.isFile() || bySheets || isAudioName(entry.name),
    );
    for (const entry of inNaturalOrder(wanted)) {
      const path = inside(folder, entry.name);
      const kind = entry.isSymbolicLink() ? this.stat(path, isAudioName(entry.name)) : entry;
      let isRegular = true;
      if (kind?.isDirectory()) {
        const target = kind === entry ? inside(real, entry.name) : realPathOf(path);
        isRegular = await this.walk(path, target, real);
      } else if (bySheets) {
        for (const [file, cueTracks] of bySheets.get(path) ?? [])
          isRegular = this.addFile(visit, file, dirname(file), cueTracks) && isRegular;
      } else if (isAudioName(entry.name))
        isRegular = Boolean(kind?.isFile()) && this.addFile(visit, path, folder);
      // A dangling link may lead to a disk that is mounted later.
      if (!isRegular || !kind) visit.isIrregular = true;
    }
    this.onCount(this.files.size);
    // The process must notice when it is told to end.
    if (this.context.slicer.isDue) await this.context.slicer.rest();
    return true;
  }

  /** Returns the files of a folder that has cue sheets, by the path at whose place they play. */
  private async readSheets(
    visit: Visit,
    sheets: FolderEntry[],
  ): Promise<Map<string, Map<string, CueTrack[] | undefined>>> {
    for (const { name } of sheets) {
      const path = inside(visit.path, name);
      const stats = this.stat(path, false);
      if (!stats?.isFile()) continue;
      this.visits.push({ path, mtimeMs: stats.mtimeMs });
      visit.digest = withStats(visit.digest ?? 0, stats);
    }
    const places = new Map<string, Map<string, CueTrack[] | undefined>>();
    await walkFolder(visit.path, { isRecursive: false }, this.context, async (find) => {
      const byFile = new Map<string, CueTrack[] | undefined>();
      if (!('sheet' in find)) {
        if (find.isMissing) visit.isIrregular = true;
        else places.set(find.file, byFile.set(find.file, undefined));
        return;
      }
      for (const [index, item] of find.sheet.items.entries()) {
        const target = await this.context.playlists.locate(find.sheet, item);
        if (target?.kind !== 'file' || dirname(target.path) !== visit.path)
          visit.isIrregular = true;
        if (target?.kind !== 'file') continue;
        const cueTrack = { details: item.details ?? {}, number: index + 1 };
        byFile.set(target.path, [...(byFile.get(target.path) ?? []), cueTrack]);
      }
      const [first = ''] = byFile.keys();
      places.set(dirname(first) === visit.path ? first : find.sheet.path, byFile);
    });
    return places;
  }

  private stat(path: string, isReported: boolean): Stats | undefined {
    try {
      return statSync(path);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (isReported && code !== 'ENOENT') this.context.onProblem(path, causeOf(error));
      return undefined;
    }
  }

  /** Returns false when the file is left out. */
  private addFile(visit: Visit, path: string, folder: string, cueTracks?: CueTrack[]): boolean {
    const stats = this.claimed.has(path) ? undefined : this.stat(path, true);
    if (!stats) return false;
    visit.digest = withStats(visit.digest ?? 0, stats);
    const { size, mtimeMs, ctimeMs, dev: device } = stats;
    const sheetHash =
      cueTracks && createHash('sha1').update(JSON.stringify(cueTracks)).digest('base64url');
    if (cueTracks) this.claimed.add(path);
    this.files.set(path, { path, folder, size, mtimeMs, ctimeMs, sheetHash, device, cueTracks });
    return true;
  }
}
