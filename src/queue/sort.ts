import { basename } from 'node:path';
import { oneOf } from '../system/checks.js';
import { orderKey } from '../system/fold.js';
import { TimeSlicer } from '../system/time-slicer.js';
import { describeItem, loadTags, needsTags } from './item-tags.js';
import type { Item } from './queue.js';

type Key = string | number | undefined;

const KEYS = {
  artist: ({ entry, tags }) => tags?.artistSort ?? entry.artist ?? tags?.artist,
  albumartist: ({ entry, tags = {} }) =>
    tags.albumArtistSort ??
    entry.albumArtist ??
    tags.albumArtist ??
    (tags.isCompilation ? 'Various Artists' : (tags.artistSort ?? entry.artist ?? tags.artist)),
  album: ({ entry, tags }) => tags?.albumSort ?? entry.album ?? tags?.album,
  title: (item) => item.tags?.titleSort ?? describeItem(item).title ?? basename(item.entry.path),
  composer: ({ tags }) => tags?.composerSort ?? tags?.composer,
  genre: ({ entry, tags }) => entry.genre ?? tags?.genre,
  year: ({ entry, tags }) => entry.year ?? tags?.year,
  disc: ({ entry, tags }) => `${entry.disc ?? tags?.disc ?? 1} ${tags?.side ?? ''}`,
  track: ({ entry, tags }) => entry.track ?? tags?.track,
  duration: (item) => describeItem(item).duration,
  path: ({ entry }) => entry.path,
} satisfies Record<string, (item: Item) => Key>;

type Field = keyof typeof KEYS;

/** Tracks that tie stay together as albums, in the order of their numbers. */
const TIE_BREAKERS: Field[] = ['album', 'disc', 'track', 'path'];
const DEFAULT_FIELDS = ['albumartist', 'year'];

/**
 * Returns the items in the order of the named fields, reading any tags that it needs. A track that
 * lacks a field comes last. `isReversed` applies to the named fields only.
 */
export async function sortedItems(
  items: readonly Item[],
  names: readonly string[],
  isReversed: boolean,
  signal: AbortSignal,
): Promise<Item[]> {
  const named = (names.length > 0 ? names : DEFAULT_FIELDS).map((name) =>
    oneOf('a field to sort by', name.toLowerCase(), Object.keys(KEYS) as Field[]),
  );
  const isByPath = named[0] === 'path';
  const fields = isByPath ? named.slice(0, 1) : [...named, ...TIE_BREAKERS];
  const slicer = new TimeSlicer(signal);
  const rows: { item: Item; keys: Key[] }[] = [];
  for (const item of items) {
    if (!isByPath && needsTags(item)) await loadTags(item, false);
    const keys = fields.map((field) => KEYS[field](item));
    rows.push({ item, keys: keys.map((key) => (typeof key === 'string' ? orderKey(key) : key)) });
    if (slicer.isDue) await slicer.rest();
  }
  const sorted = await slicer.sorted(rows, (left, right) => {
    for (let i = 0; i < fields.length; i++) {
      const [a, b] = [left.keys[i], right.keys[i]];
      if (a === b) continue;
      if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
      return a < b === (isReversed && i < named.length) ? 1 : -1;
    }
    return 0;
  });
  signal.throwIfAborted();
  return sorted.map(({ item }) => item);
}
