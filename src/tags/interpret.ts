// Gives raw tags their meaning. Every format and every way of reading goes through here.
import { type Field, fieldOf } from './fields.js';
import { genresOf } from './genres.js';
import { MAX_CHAPTERS, type RawTag, type RawTags } from './raw-tags.js';
import { R128_OFFSET_DB, type ReplayGain, replayGainOf } from './replay-gain.js';
import type { Chapter, Tags } from './tags.js';

/** Longer text is cut, since it is kept for every track and sent with every status. */
const MAX_CHARACTERS = 1000;
const MAX_CHAPTER_CHARACTERS = 200;
const MAX_VALUES = 64;
/** A slash with no spaces is part of a name, as in AC/DC. */
const SEPARATOR = /\s*;\s*| \/ | ?\\\\ ?/;
/** Matches `7`, `07/12`, `B2`, `A-1` and `B`, as well as `2-07`, which starts with the disc. */
const POSITION = /^(?:([a-z]{1,2})(?![a-z])[ .-]*|(\d{1,2})[.-](?=\d))?(\d*)/i;

/** Turns the bytes of a legacy value into text. */
export type DecodeLegacy = (value: string) => string;

type Found = Map<Field, RawTag[]>;

function textOf({ value, isLegacy }: RawTag, decode: DecodeLegacy): string {
  const text = (isLegacy ? decode(value) : value).slice(0, MAX_CHARACTERS);
  return /^ | $| {2}|[^\S ]|\0/.test(text) ? text.replace(/[\s\0]+/g, ' ').trim() : text;
}

/** Takes each field whole from the first block that has it, so a stale tag only fills gaps. */
function collect({ blocks }: RawTags): Found {
  const found: Found = new Map();
  for (const block of blocks) {
    const settled = found.size > 0 ? new Set(found.keys()) : undefined;
    for (const tag of block) {
      const field = fieldOf(tag.id);
      if (!field || settled?.has(field) || !/[^\s\0]/.test(tag.value)) continue;
      const tags = found.get(field);
      if (tags) tags.push(tag);
      else found.set(field, [tag]);
    }
  }
  return found;
}

/** Returns a value if it is a positive number, and otherwise undefined. */
const positive = (value: unknown): number | undefined =>
  Number.isFinite(value) && Number(value) > 0 ? Number(value) : undefined;

const numberIn = (text: string | undefined): number | undefined =>
  text === undefined ? undefined : positive(Number(/\d{1,6}/.exec(text)?.[0]));

const yearIn = (text: string | undefined): number | undefined =>
  text === undefined ? undefined : positive(Number(/(?<!\d)[12]\d{3}/.exec(text)?.[0]));

const distinct = (values: string[]): string[] =>
  values.length > 1 ? [...new Set(values.filter(Boolean))].slice(0, MAX_VALUES) : values;

const split = (values: string[]): string[] =>
  values.some((value) => SEPARATOR.test(value))
    ? distinct(values.flatMap((value) => value.split(SEPARATOR)))
    : values;

const joined = (values: string[]): string | undefined =>
  values.length > 1 ? values.join(', ').slice(0, MAX_CHARACTERS) : values[0];

/** `listed` is the ARTISTS tag, which names the artists of a credit such as "A feat. B". */
function artistsOf(credits: string[], listed: string[]): string[] {
  const names = listed.length === 0 ? split(credits) : split(listed);
  // ID3v2.3 has no lists, so taggers join this tag with slashes. The credit shows which are joins.
  const isJoined = listed.length === 1 && credits.length > 0 && !credits[0].includes(listed[0]);
  const artists = isJoined ? distinct(names.flatMap((name) => name.split('/'))) : names;
  return artists.length > 0 ? artists : credits;
}

function gainsOf(raw: RawTags, found: Found): ReplayGain | undefined {
  const tags = found.get('gain');
  const gains = tags && replayGainOf(tags);
  // opusenc puts the album gain in the header and writes no album tag, so the decoder's output is
  // already at R128's loudness.
  const isNormalised =
    raw.opusGainDb &&
    (tags?.some(({ id }) => /^R128/i.test(id)) ||
      found.get('encoder')?.some(({ value }) => value.startsWith('opusenc')));
  if (isNormalised) return { ...gains, albumDb: gains?.albumDb ?? R128_OFFSET_DB };
  return gains ?? raw.volumeAdjustment;
}

/** Reads the pairs `CHAPTER001=00:01:30.500` and `CHAPTER001NAME=Title`. */
function commentChapters(tags: RawTag[]): NonNullable<RawTags['chapters']> {
  const chapters = new Map<number, { start: number; title?: RawTag }>();
  for (const tag of tags) {
    const number = Number(/\d+/.exec(tag.id)?.[0]);
    const chapter = chapters.get(number) ?? { start: Number.NaN };
    chapters.set(number, chapter);
    const parts = tag.value.replace(',', '.').split(':');
    if (/name$/i.test(tag.id)) chapter.title = tag;
    else chapter.start = parts.reduce((sum, part) => 60 * sum + Number(part), 0);
  }
  return [...chapters.values()];
}

function chaptersOf(raw: RawTags, found: Found, decode: DecodeLegacy): Chapter[] | undefined {
  const comments = found.get('chapter');
  const listed = raw.chapters?.length ? raw.chapters : comments && commentChapters(comments);
  if (!listed) return undefined;
  const end = positive(raw.duration) ?? Number.POSITIVE_INFINITY;
  const chapters = listed
    .filter(({ start }) => start >= 0 && start < end)
    .sort((a, b) => a.start - b.start)
    .filter(({ start }, index, all) => start !== all[index - 1]?.start)
    .slice(0, MAX_CHAPTERS)
    .map(({ title, start }, index) => ({
      title:
        (title && textOf(title, decode).slice(0, MAX_CHAPTER_CHARACTERS)) || `Chapter ${index + 1}`,
      start,
    }));
  return chapters.length > 0 ? chapters : undefined;
}

const NONE: string[] = [];

/** Turns what a reader found into tags. */
export function interpret(raw: RawTags, decode: DecodeLegacy): Tags {
  const found = collect(raw);
  const first = (field: Field): string | undefined => {
    const tags = found.get(field);
    return (tags && textOf(tags[0], decode)) || undefined;
  };
  const all = (field: Field): string[] => {
    const tags = found.get(field);
    return tags ? distinct(tags.map((tag) => textOf(tag, decode))).filter(Boolean) : NONE;
  };
  const credits = all('artist');
  const artists = artistsOf(credits, all('artists'));
  const genres = distinct(split(all('genre')).flatMap(genresOf));
  const position = first('track') ?? '';
  const [, side, discInTrack, digits] = POSITION.exec(position) ?? [];
  const movement = first('movement');
  return {
    title: first('title'),
    artist: joined(credits) ?? joined(artists),
    artists: artists.length > 0 ? artists : undefined,
    album: first('album'),
    albumArtist: joined(all('albumArtist')),
    disc: numberIn(first('disc')) ?? numberIn(discInTrack),
    side: side?.toUpperCase(),
    track: numberIn(digits || position) ?? (side ? 1 : undefined),
    year: yearIn(first('originalDate')) ?? yearIn(first('date')) ?? yearIn(first('releaseDate')),
    genre: joined(genres),
    genres: genres.length > 0 ? genres : undefined,
    composer: joined(all('composer')),
    work: first('work') ?? (movement && first('grouping')),
    movement,
    movementNumber: numberIn(first('movementNumber')),
    titleSort: first('titleSort'),
    artistSort: first('artistSort'),
    albumSort: first('albumSort'),
    albumArtistSort: first('albumArtistSort'),
    composerSort: first('composerSort'),
    isCompilation: /^(1|true|yes)$/i.test(first('compilation') ?? '') || undefined,
    recordingId: first('recordingId'),
    releaseId: first('releaseId'),
    artistId: first('artistId')?.split(/[/;]/, 1)[0],
    albumArtistId: first('albumArtistId')?.split(/[/;]/, 1)[0],
    bpm: positive(Number.parseFloat(first('bpm')?.replace(',', '.') ?? '')),
    duration: positive(raw.duration),
    format: positive(raw.format?.sampleRate) ? raw.format : undefined,
    replayGain: gainsOf(raw, found),
    chapters: chaptersOf(raw, found, decode),
    hasCueSheet: raw.hasCueSheet || found.has('cueSheet') || undefined,
  };
}
