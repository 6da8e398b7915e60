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
  /** The other artists of a joint album, under whom it is listed too. */
  coArtists?: string[];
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

const mainArtistOf = ({ artist, artists }: Track): string =>
  (artists?.[0] ?? artist)?.replace(GUESTS, '') || UNKNOWN;
const positionsOf = (tracks: Track[]): string[] =>
  tracks.flatMap(({ disc = 1, side = '', track }) => (track ? [`${disc}/${side}${track}`] : []));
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
    tracks: sortedBy(tracks, ({ disc = 1, side = '', track = Infinity }) => [disc, side, track]),
  }));
}

/** Returns the artists other than the first who are on every track, unless an album artist is named. */
function coArtistsOf(tracks: Track[]): string[] {
  const others = tracks[0].artists?.slice(1) ?? [];
  if (others.length === 0 || tracks.some((track) => track.albumArtist || track.isCompilation))
    return [];
  return others.filter((name) => tracks.every(({ artists }) => artists?.includes(name)));
}

/** Returns the name under which an artist's tracks say that the artist is filed. */
function sortNameOf({ name, albums }: Artist): string {
  const key = artistKey(name);
  for (const { tracks } of albums) {
    for (const track of tracks) {
      if (track.albumArtistSort && artistKey(track.albumArtist ?? name) === key)
        return track.albumArtistSort;
      if (track.artistSort && artistKey(mainArtistOf(track)) === key) return track.artistSort;
    }
  }
  return name;
}

/**
 * Groups tracks into artists sorted by sort name, albums by year, and tracks by disc, side and
 * number. An artist who is only ever a co-artist has no albums.
 */
export function groupByArtist(tracks: Track[]): Artist[] {
  const artists = new Map<string, Artist>();
  for (const [key, parts] of groupBy(partsOf(tracks), ({ owner }) => artistKey(owner))) {
    const albums = [...groupBy(parts, ({ title }) => fold(title)).values()].flatMap(editionsOf);
    artists.set(key, {
      name: parts[0].owner,
      albums: sortedBy(albums, ({ year = Infinity, title, tracks }) => [
        year,
        orderKey(tracks[0].albumSort ?? title),
      ]),
    });
  }
  for (const owner of [...artists.values()]) {
    for (const album of owner.albums) {
      for (const name of coArtistsOf(album.tracks)) {
        const artist = artists.get(artistKey(name)) ?? { name, albums: [] };
        artists.set(artistKey(name), artist);
        if (artist !== owner && !album.coArtists?.includes(artist.name))
          album.coArtists = [...(album.coArtists ?? []), artist.name];
      }
    }
  }
  const last = [VARIOUS, UNKNOWN].map(artistKey);
  return sortedBy(artists.values(), (artist) => [
    last.indexOf(artistKey(artist.name)),
    orderKey(artistKey(sortNameOf(artist))),
  ]);
}
