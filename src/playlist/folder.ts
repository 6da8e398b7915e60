import { join, sep } from 'node:path';
import { causeOf } from '../system/errors.js';
import { realpath } from '../system/file-system.js';
import { orderKey } from '../system/fold.js';
import type { TimeSlicer } from '../system/time-slicer.js';
import { kindAt, type Listing } from './disk.js';
import type { FolderOptions, Item } from './formats/item.js';
import { formatByName, isAudioName, isHiddenName } from './kinds.js';
import type { List, PlaylistCache } from './playlist-cache.js';
import { tracksInFolder } from './sheet-files.js';

type FolderItem = { file: string; isMissing: boolean } | { sheet: List };

export interface WalkContext {
  playlists: PlaylistCache;
  slicer: TimeSlicer;
  onProblem(subject: string, message: string): void;
}

/** Sorts a name before longer names that start with it, whatever its extension. */
export function naturalKey(name: string): string {
  return orderKey(name.replace(/\.(?=[a-z][a-z\d]*$)/i, '\0'));
}

async function visibleNames(listing: Listing, slicer: TimeSlicer): Promise<string[]> {
  const keys: string[] = [];
  await slicer.each(listing.kinds.keys(), (name) => {
    if (!isHiddenName(name)) keys.push(`${naturalKey(name)}\0\0/${name}`);
  });
  const names: string[] = [];
  await slicer.each(await slicer.sorted(keys, (a, b) => (a < b ? -1 : 1)), (key) => {
    names.push(key.slice(key.lastIndexOf('/') + 1));
  });
  return names;
}

/**
 * Matches `*` and `?`, ignoring case. Unlike a regular expression, it never takes exponential time.
 */
function matches(pattern: string, name: string): boolean {
  const [wanted, text] = [pattern.toLowerCase(), name.toLowerCase()];
  let [p, t, star, resume] = [0, 0, -1, 0];
  while (t < text.length) {
    if (wanted[p] === '*') [star, resume] = [p++, t];
    else if (wanted[p] === '?' || wanted[p] === text[t]) [p, t] = [p + 1, t + 1];
    else if (star < 0) return false;
    else [p, t] = [star + 1, ++resume];
  }
  return /^\**$/.test(wanted.slice(p));
}

/** Calls `visit` with the audio under `root` in natural order. A cue sheet replaces its files. */
export async function walkFolder(
  root: string,
  { isRecursive, patterns }: FolderOptions,
  { playlists, slicer, onProblem }: WalkContext,
  visit: (find: FolderItem) => Promise<void>,
): Promise<void> {
  const seenFolders = new Set<string>();
  const taken = new Set<string>();
  const isWanted = (name: string): boolean => patterns?.some((p) => matches(p, name)) ?? true;

  /**
   * Claims a cue sheet's audio files, and returns the first of them with the sheet. Returns
   * undefined if the sheet has no audio, or one of its files is already taken. Tracks whose files
   * are gone are left out, since those were renamed or removed after the sheet was written.
   */
  async function claim(path: string): Promise<[string, List] | undefined> {
    const sheet = await playlists.open(path);
    const files = new Map<string, Item[]>();
    for (const item of sheet.items) {
      if (slicer.isDue) await slicer.rest();
      const target = await playlists.locate(sheet, item);
      if (target?.kind !== 'file' || !(isAudioName(target.path) || item.details?.rawFormat))
        continue;
      const tracks = files.get(target.path) ?? [];
      tracks.push(item);
      files.set(target.path, tracks);
    }
    if ([...files.keys()].some((file) => taken.has(file))) return undefined;
    const items: Item[] = [];
    for (const [file, tracks] of files) {
      const kept = await tracksInFolder(file, tracks);
      if (kept.length > 0) taken.add(file);
      for (const track of kept) items.push({ ...track, location: file });
    }
    return items.length > 0 ? [items[0].location, { ...sheet, items }] : undefined;
  }

  async function sheetsIn(listing: Listing, names: string[]): Promise<Map<string, List>> {
    const sheets = new Map<string, List>();
    for (const name of names) {
      if (slicer.isDue) await slicer.rest();
      if (formatByName(name) !== 'cue' || listing.kinds.get(name) === 'folder') continue;
      if (!isWanted(name)) continue;
      const path = join(listing.path, name);
      const [first, sheet] =
        (await claim(path).catch((error) => {
          slicer.signal.throwIfAborted();
          onProblem(path, `${causeOf(error)}; its audio is played whole`);
        })) ?? [];
      if (first && sheet) {
        const isBeside = names.includes(first.slice(listing.path.length + 1));
        sheets.set(isBeside && first.startsWith(listing.path + sep) ? first : path, sheet);
      }
    }
    return sheets;
  }

  async function walk(folder: string, realParent: string): Promise<void> {
    const real = await realpath(folder).catch(() => folder);
    const leadsUp = realParent.startsWith(join(real, sep));
    if (leadsUp || seenFolders.has(real)) return;
    seenFolders.add(real);
    const listing = await playlists.disk.list(folder);
    if (!listing || listing.error) {
      return onProblem(folder, `${causeOf(listing?.error ?? 'it cannot be read')}; skipped`);
    }
    const names = await visibleNames(listing, slicer);
    const sheets = await sheetsIn(listing, names);
    for (const name of names) {
      if (slicer.isDue) await slicer.rest();
      const path = join(listing.path, name);
      const kind = listing.kinds.get(name) ?? (await kindAt(path));
      const sheet = sheets.get(path);
      const isAudio = kind !== 'folder' && isAudioName(name) && isWanted(name);
      if (sheet) await visit({ sheet });
      else if (kind === 'folder' && isRecursive) await walk(path, real);
      else if (isAudio && !taken.has(path)) {
        taken.add(path);
        await visit({ file: path, isMissing: !kind });
      }
    }
  }

  await walk(root, '');
}
