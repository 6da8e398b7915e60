import type { Stats } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { expandInputs } from '../playlist/inputs.js';
import { causeOf } from '../system/errors.js';
import { fold } from '../system/fold.js';
import { type Entry, isUrl } from '../tags/entry.js';
import { readFolderTags } from '../tags/folder-tags.js';
import type { Tags } from '../tags/tags.js';

const DISC_FOLDER = /^(?:cd|dis[ck])[\s_.-]*\d/i;
const DISC_SUFFIX = /[\s([,-]+(?:cd|dis[ck])[\s_.]*\d+(?:\s*(?:of|\/)\s*\d+)?[)\]]?$/i;

export interface Track {
  entry: Entry;
  /** The file's tags, under what a cue sheet says of this track. */
  tags: Tags;
  seconds: number;
  /** The file as it was before it was measured. */
  stats: Stats;
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

function trackOf(entry: Entry, own: Tags, stats: Stats): Track {
  const { album = own.album, albumArtist = own.albumArtist, artist = own.artist } = entry;
  const { disc = own.disc, track = own.track, start = 0, end = own.duration ?? 0 } = entry;
  const tags = { album, albumArtist, artist, disc, track, side: own.side };
  return { entry, tags, seconds: Math.max(0, end - start), stats };
}

/** Lists the tracks of the inputs in order, each once, and reports those that are not files. */
export async function findTracks(
  inputs: readonly string[],
  onProblem: (subject: string, message: string) => void,
): Promise<Track[]> {
  const entries: Entry[] = [];
  for await (const batch of expandInputs(inputs, { onProblem }))
    for (const entry of batch) entries.push(entry);
  const files = new Map<string, Stats>();
  const realPaths = new Set<string>();
  for (const path of new Set(entries.map(({ path }) => path))) {
    try {
      const stats = isUrl(path) || path === '-' ? undefined : await stat(path);
      if (!stats?.isFile()) throw new Error('only a local file can be measured');
      const realPath = await realpath(path);
      if (!realPaths.has(realPath)) files.set(path, stats);
      realPaths.add(realPath);
    } catch (error) {
      onProblem(path, `${causeOf(error)}; skipped`);
    }
  }
  const tags = new Map<string, Tags>();
  for (const paths of groupBy([...files.keys()], dirname))
    for (const [index, found] of (await readFolderTags(paths)).entries())
      tags.set(paths[index], found);
  return groupBy(entries, ({ path, start = 0, end }) => `${path}\0${start}\0${end}`).flatMap(
    ([entry]) => {
      const stats = files.get(entry.path);
      return stats ? [trackOf(entry, tags.get(entry.path) ?? {}, stats)] : [];
    },
  );
}

const withoutDisc = (name: string): string => name.replace(DISC_SUFFIX, '');

function albumKey({ entry, tags }: Track): string {
  const folder = dirname(entry.path);
  const home = DISC_FOLDER.test(basename(folder)) ? dirname(folder) : withoutDisc(folder);
  return [home, fold(withoutDisc(tags.album ?? '')), fold(tags.albumArtist ?? '')].join('\0');
}

/** Albums of one title that share a folder, such as two "Greatest Hits", repeat track numbers. */
function splitNamesakes(album: Track[]): Track[][] {
  const { album: title, albumArtist } = album[0].tags;
  if (!title || albumArtist) return [album];
  const artistOf = ({ tags }: Track): string => fold(tags.artist ?? '');
  const places = groupBy(
    album.filter(({ tags }) => tags.track !== undefined),
    ({ entry, tags }) => [dirname(entry.path), tags.album, tags.disc, tags.side, tags.track].join(),
  );
  const isShared = places.some((tracks) => new Set(tracks.map(artistOf)).size > 1);
  return isShared ? groupBy(album, artistOf) : [album];
}

/** Groups tracks by folder, album title and album artist. The discs of a set are one album. */
export function groupAlbums(tracks: readonly Track[]): Track[][] {
  return groupBy(tracks, albumKey).flatMap(splitNamesakes);
}
