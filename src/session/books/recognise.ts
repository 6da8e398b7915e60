import { basename, dirname, extname } from 'node:path';
import type { Item } from '../../queue/queue.js';
import type { BookRules } from '../../system/book-rules.js';
import { isUrl } from '../../tags/entry.js';
import { detailsOf } from '../../tags/entry-tags.js';

const DISC_FOLDER = /^(cd|dis[ck]|part)[ _.-]*\d+$/i;

/** Makes "Audio Books" and "audiobook", or ".M4B" and "m4b", the same word. */
const plain = (word: string): string =>
  word
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\d]|s$/gu, '');

function hasGenre({ entry, tags }: Item, genres: readonly string[]): boolean {
  const own = (entry.genre ? [entry.genre] : (tags?.genres ?? [])).map(plain);
  return genres.some((genre) => own.includes(plain(genre)));
}

/** Whether a track is a book, a part of one or a podcast, so that its place is kept. */
export function isBook(item: Item, duration: number | undefined, rules: BookRules): boolean {
  const extension = plain(extname(item.entry.path));
  return (
    (rules.minutes > 0 && (duration ?? 0) >= 60 * rules.minutes) ||
    rules.extensions.some((each) => plain(each) === extension) ||
    (rules.chapters && detailsOf(item.entry, item.tags).chapters.length > 1) ||
    hasGenre(item, rules.genres)
  );
}

/** The folder that holds all of a book's files. Folders such as `CD 2` count as their parent. */
export function bookFolderOf(path: string): string {
  const folder = dirname(path);
  return DISC_FOLDER.test(basename(folder)) ? dirname(folder) : folder;
}

/**
 * Names the book that a track is a part of: the tracks of one album in one folder. Returns
 * undefined for a track that stands alone, as an episode or a long file with no album does.
 */
export function bookOf(item: Item): string | undefined {
  const { entry, tags } = item;
  const album = entry.album ?? tags?.album;
  if (isUrl(entry.path) || hasGenre(item, ['podcast'])) return undefined;
  // Without an album, only a genre shows that neighbouring files belong together.
  const name = album?.replace(/\W*\b(cd|dis[ck]|part)\W*\d+\W*$/i, '') ?? tags?.genre;
  return name === undefined ? undefined : `${bookFolderOf(entry.path)}\n${name}`;
}
