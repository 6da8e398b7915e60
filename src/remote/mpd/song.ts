import type { Track } from '../../library/track.js';
import { joinLines, type Lines, line } from './reply.js';

/** The field of a track that holds each of MPD's tags, in the order in which MPD lists them. */
export const TAG_FIELDS = {
  Artist: 'artists',
  ArtistSort: 'artistSort',
  Album: 'album',
  AlbumSort: 'albumSort',
  AlbumArtist: 'albumArtist',
  AlbumArtistSort: 'albumArtistSort',
  Title: 'title',
  Track: 'track',
  Name: undefined,
  Genre: 'genres',
  Date: 'year',
  Composer: 'composer',
  ComposerSort: 'composerSort',
  Work: 'work',
  Movement: 'movement',
  MovementNumber: 'movementNumber',
  Disc: 'disc',
  MUSICBRAINZ_ARTISTID: 'artistId',
  MUSICBRAINZ_ALBUMID: 'releaseId',
  MUSICBRAINZ_ALBUMARTISTID: 'albumArtistId',
  MUSICBRAINZ_TRACKID: 'recordingId',
} as const satisfies Record<string, keyof Track | undefined>;

export type TagName = keyof typeof TAG_FIELDS;
export const TAG_NAMES = Object.keys(TAG_FIELDS) as TagName[];

/** The tags that MPD knows and the library does not keep. A client may name them, and no song has them. */
const ABSENT_TAGS = [
  'OriginalDate',
  'Performer',
  'Conductor',
  'Ensemble',
  'Location',
  'Grouping',
  'Comment',
  'Label',
  'MUSICBRAINZ_RELEASETRACKID',
  'MUSICBRAINZ_WORKID',
];
const SPELLINGS = new Map([...TAG_NAMES, ...ABSENT_TAGS].map((name) => [name.toLowerCase(), name]));

/** Returns MPD's spelling of a tag that is given in any letter case, or undefined if it is no tag. */
export const tagNamed = (text: string): string | undefined => SPELLINGS.get(text.toLowerCase());

/** A track of the library, or what is known of another one. `name` is a radio station's. */
export type Song = Partial<Track> & { name?: string };

export const isoTime = (ms: number): string => `${new Date(ms).toISOString().slice(0, 19)}Z`;

function fieldValues(song: Song, tag: TagName): (string | number | undefined)[] {
  if (tag === 'Title' && song.isUntitled) return [];
  if (tag === 'Artist') return song.artists ?? [song.artist];
  if (tag === 'Genre') return song.genres ?? [song.genre];
  return [song[TAG_FIELDS[tag] ?? 'name']].flat();
}

export const valuesOf = (song: Song, tag: TagName): string[] =>
  fieldValues(song, tag).flatMap((value) => (value === undefined ? [] : String(value)));

export const formatText = (format: Song['format']): string | undefined =>
  format?.channels ? `${format.sampleRate}:${format.bits ?? 'f'}:${format.channels}` : undefined;

export const rangeLine = (start = 0, end?: number): Lines =>
  line('Range', start || end ? `${start.toFixed(3)}-${end?.toFixed(3) ?? ''}` : undefined);

export const durationLines = (seconds?: number): Lines =>
  (seconds === undefined
    ? ''
    : `Time: ${Math.round(seconds)}\nduration: ${seconds.toFixed(3)}\n`) as Lines;

/** Describes a song as `lsinfo` does, with those of its tags that the client has asked for. */
export function songLines(uri: string, song: Song, tags: ReadonlySet<string>): Lines {
  const { start, end, mtimeMs, format, duration } = song;
  const lines = [line('file', uri), rangeLine(start, end)];
  if (mtimeMs) lines.push(line('Last-Modified', isoTime(mtimeMs)));
  lines.push(line('Format', formatText(format)));
  for (const tag of TAG_NAMES)
    if (tags.has(tag)) for (const value of fieldValues(song, tag)) lines.push(line(tag, value));
  lines.push(durationLines(duration));
  return joinLines(lines);
}
