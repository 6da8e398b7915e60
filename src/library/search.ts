import { fold } from '../system/fold.js';
import type { Collection, Fields } from './collection.js';
import type { Column } from './column.js';
import { type Term, type TextField, wordsIn } from './query.js';

/**
 * Supplies the numbers that are kept outside the library. Each function returns a number for every
 * track of the collection, in its order. Without one, every track has 0.
 */
export type UserNumbers = Partial<
  Record<'rating' | 'plays', (collection: Collection) => ArrayLike<number>>
>;

const COLUMNS: Record<TextField, (keyof Fields)[]> = {
  artist: ['artists', 'artist', 'albumArtist', '$owner'],
  albumartist: ['albumArtist', '$owner'],
  album: ['$album'],
  title: ['title', 'work', 'movement'],
  genre: ['genres'],
  composer: ['composer'],
};
const ANY_COLUMNS = [...new Set(Object.values(COLUMNS).flat()), 'year', 'path'] as const;

const fileName = (path: string): string =>
  path.slice(path.lastIndexOf('/') + 1).replace(/\.\w+$/, '');

/** The text in which words are searched for: "R.E.M." gives "rem". */
export const searchKey = (text: string): string =>
  fold(text)
    .replace(/[^\p{L}\p{N}\p{M}\s]+/gu, '')
    .replace(/\s{2,}|[^\S ]/g, ' ');

/** Returns the function that gives the search text of a column's values, if it is searched. */
export function keyMakerFor(name: string): ((value: unknown) => string) | undefined {
  if (name === 'path') return (path) => searchKey(fileName(String(path)));
  if (!ANY_COLUMNS.includes(name as keyof Fields)) return undefined;
  return (value) => (Array.isArray(value) ? value.map(searchKey).join('|') : searchKey(`${value}`));
}

function markTexts(column: Column, test: (text: string) => boolean, marks: Uint8Array): void {
  const passes = (value: unknown): boolean => test(fold(String(value)));
  column.markWhere((value) => (Array.isArray(value) ? value.some(passes) : passes(value)), marks);
}

function markText(
  collection: Collection,
  { kind, field, text }: Extract<Term, { text: string }>,
  marks: Uint8Array,
): void {
  const words = wordsIn(text);
  const folded = fold(text);
  // A space is optional, so "jay-z" finds both Jay-Z and Jay Z.
  const pattern = new RegExp(Buffer.from(words.join(' ?')).toString('latin1'), 'g');
  for (const name of field ? COLUMNS[field] : ANY_COLUMNS) {
    const column = collection.column(name) as Column;
    if (kind === 'equals') markTexts(column, (value) => value === folded, marks);
    else if (words.length > 0) column.markMatching(pattern, marks);
    else if (name !== 'path') markTexts(column, (value) => value.includes(folded), marks);
  }
}

function mark(collection: Collection, term: Term, numbers: UserNumbers, marks: Uint8Array): void {
  if (term.kind === 'added') {
    const sinceMs = Date.now() - term.withinMs;
    collection.column('addedMs').markWhere((addedMs) => addedMs >= sinceMs, marks);
  } else if (term.kind === 'range') {
    const isInRange = (value: number): boolean => value >= term.least && value <= term.most;
    if (term.field === 'year') collection.column('year').markWhere(isInRange, marks);
    else {
      const values = numbers[term.field]?.(collection);
      for (let i = 0; i < marks.length; i++) marks[i] = Number(isInRange(values?.[i] ?? 0));
    }
  } else markText(collection, term, marks);
}

/** Returns, in library order, the indexes of the tracks that meet every term. */
export function search(
  collection: Collection,
  terms: readonly Term[],
  numbers: UserNumbers = {},
): Int32Array {
  const found = new Int32Array(collection.length);
  const marks = new Uint8Array(collection.length);
  let count = found.length;
  for (let i = 0; i < count; i++) found[i] = i;
  for (const term of terms) {
    if (count === 0) break;
    mark(collection, term, numbers, marks.fill(0));
    let kept = 0;
    for (let i = 0; i < count; i++) if (marks[found[i]]) found[kept++] = found[i];
    count = kept;
  }
  return found.subarray(0, count);
}
