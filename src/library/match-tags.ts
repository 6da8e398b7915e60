// Tests a query on one track, which need not be in the library. It agrees with search.ts.
import { basename, dirname } from 'node:path';
import { fold } from '../system/fold.js';
import type { Tags } from '../tags/tags.js';
import { type Term, type TextField, wordsIn } from './query.js';
import { searchKey } from './search.js';

export type Tagged = Tags & { path: string; start?: number };
type Texts = (track: Tagged) => (string | undefined)[];

const fileName = ({ path }: Tagged): string => basename(path).replace(/\.\w+$/, '');
const TEXTS: Record<TextField, Texts> = {
  artist: ({ artists = [], artist, albumArtist }) => [...artists, artist, albumArtist],
  albumartist: ({ albumArtist, isCompilation, artist }) => [
    albumArtist ?? (isCompilation ? 'Various Artists' : artist),
  ],
  album: ({ album, path }) => [album ?? basename(dirname(path))],
  title: (track) => [track.title ?? fileName(track), track.work, track.movement],
  genre: ({ genres, genre }) => genres ?? [genre],
  composer: ({ composer }) => [composer],
};
const anyTexts: Texts = (track) => [
  ...Object.values(TEXTS).flatMap((texts) => texts(track)),
  track.year?.toString(),
  fileName(track),
];

function testOf(term: Term): (track: Tagged) => boolean {
  if (term.kind === 'range' && term.field === 'year')
    return ({ year }) => year !== undefined && year >= term.least && year <= term.most;
  if (!('text' in term)) return () => true;
  const texts = term.field ? TEXTS[term.field] : anyTexts;
  const [words, folded] = [wordsIn(term.text), fold(term.text)];
  const pattern = new RegExp(words.join(' ?'));
  const passes = (text: string): boolean => {
    if (term.kind === 'equals') return fold(text) === folded;
    return words.length > 0 ? pattern.test(searchKey(text)) : fold(text).includes(folded);
  };
  return (track) => texts(track).some((text) => text !== undefined && passes(text));
}

/** Returns a test of the terms that tags can answer. `libraryQueryOf` gives the others. */
export function tagMatcher(terms: readonly Term[]): (track: Tagged) => boolean {
  const tests = terms.map(testOf);
  return (track) => tests.every((test) => test(track));
}

/** Returns, as a query, the terms that only the library can answer. */
export function libraryQueryOf(terms: readonly Term[]): string {
  const parts = terms.flatMap((term) => {
    if (term.kind === 'added') return [`added:${term.withinMs / 3_600_000}h`];
    if (term.kind !== 'range' || term.field === 'year') return [];
    return [`${term.field}:${term.least}..${Number.isFinite(term.most) ? term.most : ''}`];
  });
  return parts.join(' ');
}
