import { basename, dirname } from 'node:path';
import { fold, orderKey } from '../system/fold.js';
import { sortedBy } from './order.js';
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

/** The number of a folder such as `CD 2`. */
export function discOfFolder(folder: string): number | undefined {
  return Number(DISC_FOLDER.exec(basename(folder))?.[1]) || undefined;
}

function albumFolder({ path }: Track): string {
  const folder = dirname(path);
  return discOfFolder(folder) ? dirname(folder) : folder;
}

const leadOf = ({ artist }: Track): string => artist?.replace(GUESTS, '') || UNKNOWN;
const placesOf = (tracks: Track[]): string[] =>
  tracks.flatMap(({ disc = 1, number }) => (number ? [`${disc}/${number}`] : []));
const artistKey = (name: string): string => fold(name).replace(/^the\s+/, '');

/** Whose album the tracks of one folder and album title are, where they do not say so. */
function sharedOwner(tracks: Track[]): string | undefined {
  const places = placesOf(tracks);
  // Two first tracks are two albums that have the same title.
  if (!tracks[0].album || new Set(places).size < places.length) return undefined;
  const named = tracks.find(({ albumArtist }) => albumArtist)?.albumArtist;
  if (named) return named;
  if (tracks.some(({ isCompilation }) => isCompilation)) return VARIOUS;
  const known = tracks.filter(({ artist }) => artist);
  const leads = [...groupBy(known, (track) => artistKey(leadOf(track))).values()];
  const most = leads.find(({ length }) => 2 * length > known.length);
  return most ? leadOf(most[0]) : known.length > 0 ? VARIOUS : undefined;
}

/** The tracks of one artist and album in one folder. */
function* partsOf(all: Track[]): Iterable<{ owner: string; title: string; tracks: Track[] }> {
  const together = groupBy(all, (track) => `${albumFolder(track)}\0${fold(track.album ?? '')}`);
  for (const group of together.values()) {
    const shared = sharedOwner(group);
    const ownerOf = (track: Track): string =>
      track.albumArtist ?? shared ?? (track.isCompilation ? VARIOUS : leadOf(track));
    const title = group[0].album ?? (basename(albumFolder(group[0])) || '/');
    for (const tracks of groupBy(group, (track) => artistKey(ownerOf(track))).values())
      yield { owner: ownerOf(tracks[0]), title, tracks };
  }
}

/** An album may be spread over folders, but one whose track numbers repeat is another edition. */
function editionsOf(parts: Album[]): Album[] {
  const editions: { title: string; tracks: Track[]; places: Set<string> }[] = [];
  for (const { title, tracks } of parts) {
    const places = placesOf(tracks);
    const home = editions.find((edition) => !places.some((place) => edition.places.has(place)));
    const edition = home ?? { title, tracks: [], places: new Set() };
    if (!home) editions.push(edition);
    for (const place of places) edition.places.add(place);
    for (const track of tracks) edition.tracks.push(track);
  }
  return editions.map(({ title, tracks }) => ({
    title,
    year: tracks.reduce((latest, { year = 0 }) => Math.max(latest, year), 0) || undefined,
    // The sort is stable, so tracks without numbers keep the order of their files.
    tracks: sortedBy(tracks, ({ disc = 1, number = Infinity }) => [disc, number]),
  }));
}

/** Artists by name, their albums by year, and tracks by disc and number. */
export function arrange(tracks: Track[]): Artist[] {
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
