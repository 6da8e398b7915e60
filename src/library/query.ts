// The query language of the library: words, quoted phrases, and FIELD:VALUE.
import { UsageError } from '../system/errors.js';
import { fold } from '../system/fold.js';

const MAX_CHARACTERS = 2000;
export const TEXT_FIELDS = [
  'artist',
  'albumartist',
  'album',
  'title',
  'genre',
  'composer',
] as const;
export const NUMBER_FIELDS = ['year', 'rating', 'plays'] as const;
const HOUR_MS = 3_600_000;
const UNIT_HOURS: Record<string, number> = { h: 1, d: 24, w: 168, m: 30 * 24, y: 365 * 24 };
/** A quote that is not closed runs to the end, so a query is valid while it is being typed. */
const TOKEN = /(?:([a-z]+)([:=]))?((?:["“”„][^"“”]*["“”]?|[^\s"“”„])*)/giy;

export type TextField = (typeof TEXT_FIELDS)[number];
export type NumberField = (typeof NUMBER_FIELDS)[number];

/** One condition of a query. A track matches when it meets them all. */
export type Term =
  /** The field, or any field, contains `text`, whatever the case, accents and punctuation. */
  | { kind: 'contains'; field?: TextField; text: string }
  /** One of the field's values is `text`, whatever the case and accents. */
  | { kind: 'equals'; field: TextField; text: string }
  | { kind: 'range'; field: NumberField; least: number; most: number }
  | { kind: 'added'; withinMs: number };

const isOneOf = <T extends string>(names: readonly T[], name: string): name is T =>
  names.includes(name as T);

/** Returns the runs of letters and digits in `text`, without case and accents. */
export const wordsIn = (text: string): string[] => fold(text).match(/[\p{L}\p{N}\p{M}]+/gu) ?? [];

function rangeTerm(field: NumberField, text: string): Term {
  const [, least, dots, most] = /^(\d*)(?:(\.\.?|-)(\d*))?$/.exec(text) ?? [];
  if (least === undefined || (dots === '.' && most)) {
    const example = field === 'year' ? '1970..1989' : '4..5';
    throw new UsageError(`${field}: takes a number or a range such as ${example}, not "${text}"`);
  }
  const ends = [Number(least), dots ? Number(most || Infinity) : Number(least)];
  return { kind: 'range', field, least: Math.min(...ends), most: Math.max(...ends) };
}

function addedTerm(text: string): Term {
  const [, count, unit] = /^(\d+)([hdwmy]?)$/.exec(text.toLowerCase()) ?? [];
  if (!count)
    throw new UsageError(`added: takes an age such as 12h, 30d, 2w, 6m or 1y, not "${text}"`);
  return { kind: 'added', withinMs: Number(count) * UNIT_HOURS[unit || 'd'] * HOUR_MS };
}

function termOf(name: string, sign: string, text: string): Term | undefined {
  const field = name.toLowerCase();
  if (isOneOf(TEXT_FIELDS, field))
    return text ? { kind: sign === '=' ? 'equals' : 'contains', field, text } : undefined;
  if (isOneOf(NUMBER_FIELDS, field)) return text ? rangeTerm(field, text) : undefined;
  if (field === 'added') return text ? addedTerm(text) : undefined;
  // Any other name is a part of the word, as in "Re:Stacks".
  return name || text ? { kind: 'contains', text: name + sign + text } : undefined;
}

/** Throws a UsageError when a field has a value that it cannot take. */
export function parseQuery(query: string): Term[] {
  if (query.length > MAX_CHARACTERS)
    throw new UsageError(`a query may have ${MAX_CHARACTERS} characters`);
  const terms: Term[] = [];
  for (let at = 0; at < query.length; at = TOKEN.lastIndex + 1) {
    TOKEN.lastIndex = at;
    const [, name = '', sign = '', value = ''] = TOKEN.exec(query) ?? [];
    const term = termOf(name, sign, value.replace(/["“”„]/g, '').trim());
    if (term) terms.push(term);
  }
  // Punctuation that stands alone counts only when nothing else is asked for, as for the band !!!.
  const meant = terms.filter(
    (term) => term.kind !== 'contains' || term.field || wordsIn(term.text).length > 0,
  );
  return meant.length > 0 ? meant : terms;
}

/**
 * Joins a command's arguments into a query. A shell has removed the quotes of `artist:"Nina Simone"`,
 * so among several arguments, one that has spaces and no quotes is quoted again.
 */
export function queryOfWords(words: readonly string[]): string {
  if (words.length === 1) return words[0];
  const requoted = (word: string): string =>
    /\s/.test(word) && !/["“”„]|\s[a-z]+[:=]\S/i.test(word)
      ? word.replace(/^([a-z]+[:=])?(.*)$/is, '$1"$2"')
      : word;
  return words.map(requoted).join(' ');
}
