import { basename, dirname } from 'node:path';
import { fold, orderKey } from '../system/fold.js';
import type { Track } from './track.js';

const VARIOUS = 'Various Artists';
const UNKNOWN = 'Unknown artist';
const DISC_FOLDER = /^(?:cd|dis[ck])[\s_.-]*(\d{1,3})(?!\d)/i;
const GUESTS = /\s[([]?(feat\.?|ft\.|featuring)\s.*/i;

interface Album {
  title: string;
  year?: number;
  tracks: Track[];
}

interface Artist {
  name: string;
  albums: Album[];
}

export function groupBy<T>(values: Iterable<T>, keyOf: (value: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

/** Sorts by the first of each value's keys, then by the second, and so on. */
function sortedBy<T>(values: Iterable<T>, keysOf: (value: T) => (string | number)[]): T[] {
  return Array.from(values, (value) => ({ value, keys: keysOf(value) }))
    .sort((a, b) => {
      const at = a.keys.findIndex((key, i) => key !== b.keys[i]);
      return at < 0 ? 0 : a.keys[at] < b.keys[at] ? -1 : 1;
    })
    .map(({ value }) => value);
}

/** Returns the disc number in a folder name such as `CD 2`. */
export function discOfFolder(folder: string): number | undefined {
  return Number(DISC_FOLDER.exec(basename(folder))?.[1]) || undefined;
}

function albumFolder({ path }: Track): string {
  const folder = dirname(path);
  return discOfFolder(folder) ? dirname(folder) : folder;
}

const mainArtistOf = ({ artist }: Track): string => artist?.replace(GUESTS, '') || UNKNOWN;
const positionsOf = (tracks: Track[]): string[] =>
  tracks.flatMap(({ disc = 1, number }) => (number ? [`${disc}/${number}`] : []));
const artistKey = (name: string): string => fold(name).replace(/^the\s+/, '');

/** Infers the album artist of tracks that share a folder and an album title. */
function inferAlbumArtist(tracks: Track[]): string | undefined {
  const positions = positionsOf(tracks);
  // A repeated track number means two albums with the same title.
  if (!tracks[0].album || new Set(positions).size < positions.length) return undefined;
  const named = tracks.find(({ albumArtist }) => albumArtist)?.albumArtist;
  if (named) return named;
  if (tracks.some(({ isCompilation }) => isCompilation)) return VARIOUS;
  const known = tracks.filter(({ artist }) => artist);
  const byArtist = [...groupBy(known, (track) => artistKey(mainArtistOf(track))).values()];
  const majority = byArtist.find(({ length }) => 2 * length > known.length);
  return majority ? mainArtistOf(majority[0]) : known.length > 0 ? VARIOUS : undefined;
}

/** Groups the tracks by folder, album title and album artist. */
function* partsOf(all: Track[]): Iterable<{ owner: string; title: string; tracks: Track[] }> {
  const together = groupBy(all, (track) => `${albumFolder(track)}\0${fold(track.album ?? '')}`);
  for (const group of together.values()) {
    const shared = inferAlbumArtist(group);
    const albumArtistOf = (track: Track): string =>
      track.albumArtist ?? shared ?? (track.isCompilation ? VARIOUS : mainArtistOf(track));
    const title = group[0].album ?? (basename(albumFolder(group[0])) || '/');
    for (const tracks of groupBy(group, (track) => artistKey(albumArtistOf(track))).values())
      yield { owner: albumArtistOf(tracks[0]), title, tracks };
  }
}

/** Joins the parts of an album from several folders, unless their track numbers repeat. */
function editionsOf(parts: Album[]): Album[] {
  const editions: { title: string; tracks: Track[]; positions: Set<string> }[] = [];
  for (const { title, tracks } of parts) {
    const positions = positionsOf(tracks);
    const existing = editions.find(
      (edition) => !positions.some((position) => edition.positions.has(position)),
    );
    const edition = existing ?? { title, tracks: [], positions: new Set() };
    if (!existing) editions.push(edition);
    for (const position of positions) edition.positions.add(position);
    for (const track of tracks) edition.tracks.push(track);
  }
  return editions.map(({ title, tracks }) => ({
    title,
    year: tracks.reduce((latest, { year = 0 }) => Math.max(latest, year), 0) || undefined,
    // The sort is stable, so tracks without numbers keep the order of their files.
    tracks: sortedBy(tracks, ({ disc = 1, number = Infinity }) => [disc, number]),
  }));
}

/** Groups tracks into artists sorted by name, albums by year, and tracks by disc and number. */
export function groupByArtist(tracks: Track[]): Artist[] {
  const byArtist = groupBy(partsOf(tracks), ({ owner }) => artistKey(owner));
  const artists = Array.from(byArtist.values(), (parts) => {
    const albums = [...groupBy(parts, ({ title }) => fold(title)).values()].flatMap(editionsOf);
    return {
      name: parts[0].owner,
      albums: sortedBy(albums, ({ year = Infinity, title }) => [year, orderKey(title)]),
    };
  });
  return sortedBy(artists, ({ name }) => [
    [VARIOUS, UNKNOWN].map(artistKey).indexOf(artistKey(name)),
    orderKey(artistKey(name)),
  ]);
}
