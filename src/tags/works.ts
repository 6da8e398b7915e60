// Finds the works, such as symphonies, among tracks that follow one another.
import type { Tags } from './tags.js';

type Titled = Pick<Tags, 'title' | 'album' | 'work' | 'movement' | 'movementNumber'>;

/** A run of tracks, from `from` up to `to`, that are the movements of one work. */
export interface Work {
  from: number;
  to: number;
  title: string;
  /** How many characters at the start of each track's title only name the work. */
  prefixLength: number;
}

const SEPARATOR = /:\s+|\s+[-–—/]\s+|[,;]?\s+(?=[IVX]+\.\s)/g;
const LAST_SEPARATOR = /[\s:,;/–—-]+$/;
const NUMBERED = /^(?:[IVXL]+\b|(?:N[or]\.?\s*)?\d+[a-z]?[.:)\s])/;
const ROMAN_ONES = ['', 'I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX'];

/** Returns the longest start of both titles that ends in a separator and could name a work. */
function sharedPrefix(first = '', second = ''): string {
  let prefix = '';
  if (first === second || first[0] !== second[0]) return prefix;
  for (const { 0: separator, index } of first.matchAll(SEPARATOR)) {
    const start = first.slice(0, index + separator.length);
    if (!second.startsWith(start)) break;
    // A dash also parts "Artist - Song" and "Song - Live", so it needs a number on one side.
    const isWork =
      separator[0] === ':' || /\d/.test(start) || NUMBERED.test(first.slice(start.length));
    if (isWork && index > 0) prefix = start;
  }
  return prefix;
}

function taggedWorkAt(tracks: readonly Titled[], from: number): Work | undefined {
  const { work, album, movement, title } = tracks[from];
  if (!work) return undefined;
  let to = from + 1;
  while (tracks[to]?.work === work && tracks[to].album === album) to++;
  const others = tracks.slice(from + 1, to);
  // Taggers also name the work of a song, which is then the song itself.
  if (!movement && others.every((other) => other.title === title)) return undefined;
  const named = title?.startsWith(work) ? sharedPrefix(title, `${title} `) : '';
  const lengths = others.map((other) => sharedPrefix(title, other.title).length);
  const prefixLength = lengths.reduce((a, b) => Math.min(a, b), lengths[0] ?? named.length);
  return { from, to, title: work, prefixLength };
}

function titledWorkAt(tracks: readonly Titled[], from: number): Work | undefined {
  const prefixAt = (at: number): string =>
    tracks[at + 1]?.album === tracks[at].album
      ? sharedPrefix(tracks[at].title, tracks[at + 1]?.title)
      : '';
  const prefix = prefixAt(from);
  if (!prefix) return undefined;
  const isNumbered = NUMBERED.test(tracks[from].title?.slice(prefix.length) ?? '');
  let to = from + 1;
  for (; tracks[to]?.title?.startsWith(prefix) && tracks[to].album === tracks[from].album; to++) {
    // After "Brahms: Tragic Overture", "Brahms: Symphony No. 4: I. Allegro" starts a work of its own.
    if (!isNumbered && prefixAt(to).length > prefix.length) break;
  }
  const title = prefix.replace(LAST_SEPARATOR, '');
  return to - from > 1 ? { from, to, title, prefixLength: prefix.length } : undefined;
}

/** Finds works by the tracks' work tags, or else by the starts that their titles share. */
export function worksIn(tracks: readonly Titled[]): Work[] {
  const works: Work[] = [];
  for (let at = 0; at < tracks.length; ) {
    const work = taggedWorkAt(tracks, at) ?? titledWorkAt(tracks, at);
    if (work) works.push(work);
    at = work?.to ?? at + 1;
  }
  return works;
}

/** Returns what to call a track under the heading of its work. */
export function movementTitle(track: Titled, { prefixLength }: Work): string {
  const { title = '', movement, movementNumber: number } = track;
  if (!movement || prefixLength > 0) return title.slice(prefixLength) || title;
  if (!number || NUMBERED.test(movement)) return movement;
  const roman = 'X'.repeat(Math.min(number, 40) / 10) + ROMAN_ONES[number % 10];
  return `${number < 40 ? roman : number}. ${movement}`;
}

/** Puts the composer's surname before a work's title, unless the title has it. */
export function workHeading({ title }: Work, composer = ''): string {
  const surname = composer.split(',')[0].split(' ').at(-1) ?? '';
  return title.includes(surname) ? title : `${surname}: ${title}`;
}
