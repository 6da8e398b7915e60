import { join } from 'node:path';
import { LineSearch, searchLine } from '../../../library/line-search.js';
import { kindAt } from '../../../playlist/disk.js';
import { formatByName, isAudioName, isHiddenName } from '../../../playlist/kinds.js';
import { causeOf } from '../../../system/errors.js';
import { type FolderEntry, folderEntries } from '../../../system/file-system.js';
import { orderKey } from '../../../system/fold.js';
import { TimeSlicer } from '../../../system/time-slicer.js';

export interface Item {
  name: string;
  kind: 'folder' | 'playlist' | 'audio';
}

/** A folder's contents: subfolders, then playable files, each group in natural order. */
export interface Listing {
  path: string;
  items: Item[];
  /** The search index, with one line for each item. */
  names: LineSearch;
}

export const emptyListing = (path: string): Listing => ({
  path,
  items: [],
  names: new LineSearch(Buffer.alloc(0)),
});

async function kindOf(folder: string, entry: FolderEntry): Promise<Item['kind'] | undefined> {
  const isPlain = entry.isFile() || entry.isDirectory();
  const kind = isPlain ? undefined : await kindAt(join(folder, entry.name));
  if (entry.isDirectory() || kind === 'folder') return 'folder';
  if (!isPlain && !kind) return undefined;
  if (isAudioName(entry.name)) return 'audio';
  return formatByName(entry.name) && 'playlist';
}

/** Returns a sort key. It ignores the extension, so `a.mp3` sorts before `a b.mp3`. */
function keyOf({ name, kind }: Item): string {
  const key = kind === 'folder' ? `0${orderKey(name)}` : `1${orderKey(name.replace(/\.\w+$/, ''))}`;
  return `${key}\0${name}`;
}

/** Lists a folder in time slices, so that a huge one does not freeze the screen. */
export async function listFolder(
  path: string,
  showsHidden: boolean,
  signal: AbortSignal,
): Promise<Listing> {
  const slicer = new TimeSlicer(signal);
  const keyed: { item: Item; key: string }[] = [];
  try {
    for await (const entry of folderEntries(path)) {
      if (slicer.isDue) await slicer.rest();
      const kind = showsHidden || !isHiddenName(entry.name) ? await kindOf(path, entry) : undefined;
      const item = kind && { name: entry.name, kind };
      if (item) keyed.push({ item, key: keyOf(item) });
    }
  } catch (error) {
    throw new Error(`cannot open ${path}: ${causeOf(error)}`, { cause: error });
  }
  const items = (await slicer.sorted(keyed, (a, b) => (a.key < b.key ? -1 : 1))).map(
    ({ item }) => item,
  );
  let lines = '';
  await slicer.each(items, ({ name }) => {
    lines += searchLine(name);
  });
  return { path, items, names: new LineSearch(Buffer.from(lines)) };
}
