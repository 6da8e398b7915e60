// Decides which artist, album, work or track among a query's matches the user most likely means.
import type { Collection, Fields } from './collection.js';
import type { Column } from './column.js';
import { type Term, type TextField, wordsIn } from './query.js';
import { encodeTrackSet } from './track-set.js';

export type Meaning =
  /** An artist or a composer, with the set of their tracks among the matches. */
  | { kind: 'person'; name: string; set: string }
  | { kind: 'album' | 'track'; track: number }
  /** The query describes its matches, as `genre:jazz` does, and names none of them. */
  | { kind: 'all' };

type Candidate = [kind: 'person' | 'album' | 'track', column: keyof Fields, fields: TextField[]];

/** Of two names that match equally well, the earlier kind wins. */
const CANDIDATES: Candidate[] = [
  ['person', '$owner', ['artist', 'albumartist']],
  ['person', 'artists', ['artist']],
  ['person', 'composer', ['composer']],
  ['album', '$album', ['album']],
  ['track', 'work', ['title']],
  ['track', 'title', ['title']],
];
/** The words of a query that are not in an album's or a track's name may be in these. */
const CREDITS = ['$owner', 'artists', 'composer', 'year'] as const;
const NARROWEST_FIRST: TextField[] = ['title', 'album'];

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
/** These make patterns for a column's search text, in which `|` parts the values of a list. */
const wholeName = (text: string): string => `${text}(?=$|\\|)(?<=(?:^|\\|)(?:the )?${text})`;
const wordStart = (text: string): string => `${text}(?<=(?:^|[ |])${text})`;
const wholeWord = (text: string): string => `${wordStart(text)}(?![^ |\\n])`;

class Matches {
  private readonly collection: Collection;
  private readonly found: Int32Array;
  private readonly marked = new Map<string, Uint8Array>();

  constructor(collection: Collection, found: Int32Array) {
    this.collection = collection;
    this.found = found;
  }

  /** Finds a track that has each pattern in `column` or in `others`, and one at least in `column`. */
  first(
    patterns: string[],
    column: keyof Fields,
    others: readonly (keyof Fields)[],
  ): number | undefined {
    const own = patterns.map((pattern) => this.marks(column, pattern));
    if (!own.some((marks) => marks.includes(1))) return undefined;
    const [first] = own;
    if (own.length === 1) return this.found.find((track) => first[track] === 1);
    const anywhere = patterns.map((pattern, i) => [
      own[i],
      ...others.map((other) => this.marks(other, pattern)),
    ]);
    const marked = (track: number, all: Uint8Array[]): boolean => {
      for (const marks of all) if (marks[track]) return true;
      return false;
    };
    return this.found.find(
      (track) => marked(track, own) && anywhere.every((all) => marked(track, all)),
    );
  }

  private marks(column: keyof Fields, pattern: string): Uint8Array {
    const key = `${column} ${pattern}`;
    let marks = this.marked.get(key);
    if (!marks) {
      marks = new Uint8Array(this.collection.length);
      this.collection.column(column).markMatching(new RegExp(pattern, 'gm'), marks);
      this.marked.set(key, marks);
    }
    return marks;
  }
}

function personAt(column: Column, track: number, words: string[], found: Int32Array): Meaning {
  const names = [column.at(track)].flat().map(String);
  const isMeant = (each: string): boolean =>
    words.every((word) => wordsIn(each).join('').includes(word));
  const name = names.find(isMeant) ?? names[0];
  const isTheirs = column.values.map((value) =>
    Array.isArray(value) ? value.includes(name) : value === name,
  );
  const set = encodeTrackSet(found.filter((each) => isTheirs[column.indexes[each]]));
  return { kind: 'person', name, set };
}

/** A whole name counts for more than whole words, and those for more than the starts of words. */
export function meaningOf(
  collection: Collection,
  terms: readonly Term[],
  found: Int32Array,
): Meaning {
  const texts = terms.flatMap((term) => ('text' in term && term.field !== 'genre' ? [term] : []));
  const field = NARROWEST_FIRST.find((name) => texts.some((term) => term.field === name));
  const hasBare = texts.some((term) => !term.field);
  const naming = texts.filter((term) => (field ? term.field === field : !hasBare || !term.field));
  const words = naming.flatMap((term) => wordsIn(term.text));
  if (found.length === 0 || words.length === 0) return { kind: 'all' };
  // Punctuation is left out of the search text, so the words of "R.E.M." are one word there.
  const typed = naming.flatMap(({ text }) => text.split(/\s+/)).map(wordsIn);
  const parts = typed.filter(({ length }) => length > 0).map((each) => asBytes(each.join(' ?')));
  const tiers = [[wholeName(parts.join(' ?'))], parts.map(wholeWord), parts.map(wordStart)];
  const matches = new Matches(collection, found);
  // One letter is the start of a word that is being typed, and the slowest thing to look for.
  for (const patterns of /^[a-z]$/.test(parts.join()) ? tiers.slice(2) : tiers) {
    for (const [kind, column, fields] of CANDIDATES) {
      if (naming.some((term) => term.field && !fields.includes(term.field))) continue;
      const others = kind === 'track' ? [...CREDITS, '$album' as const] : CREDITS;
      const track = matches.first(patterns, column, kind === 'person' ? [] : others);
      if (track === undefined) continue;
      if (kind !== 'person') return { kind, track };
      return personAt(collection.column(column) as Column, track, words, found);
    }
  }
  return { kind: 'all' };
}
