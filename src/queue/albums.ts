import type { Item } from './queue.js';

const DISC_FOLDER = /[/\\](cd|dis[ck])[ _-]*\d+[^/\\]*$/i;

const folderOf = (path: string): string =>
  path.slice(0, Math.max(0, path.lastIndexOf('/'), path.lastIndexOf('\\')));

const isKnown = ({ entry, tags }: Item): boolean => Boolean(tags ?? entry.album ?? entry.missing);
const trackOf = ({ entry, tags }: Item): number | undefined => entry.track ?? tags?.track;

function groupBy(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Puts an album in the order of its numbers, unless some are absent or ambiguous. */
function inTrackOrder(album: Item[]): Item[] {
  const placeOf = (item: Item): number =>
    (item.entry.disc ?? item.tags?.disc ?? 1) * 10_000 + (trackOf(item) ?? Number.NaN);
  const places = new Set(album.map(placeOf));
  if (places.has(Number.NaN) || places.size < album.length) return album;
  return album.sort((a, b) => placeOf(a) - placeOf(b));
}

/** Groups items by folder. Subfolders such as `CD1` and `Disc 2` count as their parent. */
export function foldersOf(items: readonly Item[]): Item[][] {
  let [last, key] = ['', ''];
  return groupBy(items, ({ entry }) => {
    const folder = folderOf(entry.path);
    if (folder !== last) [last, key] = [folder, folder.replace(DISC_FOLDER, '')];
    return key;
  });
}

/** Groups items into albums. A folder is one album until the tags of all its tracks are known. */
export function albumsOf(items: readonly Item[]): Item[][] {
  return foldersOf(items).flatMap((folder) =>
    folder.every(isKnown)
      ? groupBy(folder, ({ entry, tags }) => entry.album ?? tags?.album ?? '').map(inTrackOrder)
      : [folder],
  );
}

/** Returns the album that `item` is in. It looks only in the item's folder, which is much quicker. */
export function albumOf(item: Item, items: readonly Item[]): Item[] | undefined {
  const folder = folderOf(item.entry.path).replace(DISC_FOLDER, '');
  const near = items.filter(({ entry }) => entry.path.startsWith(folder));
  return albumsOf(near).find((album) => album.includes(item));
}
