import { withoutPassword } from '../../net/address.js';
import type { Track } from '../../player/index.js';
import { type Entry, isUrl, type Tags } from '../../tags/entry.js';
import type { Context } from './context.js';
import type { Database } from './database.js';
import type { QueuedSong } from './engine/snapshot.js';
import type { QueueState } from './queue-view.js';
import type { Lines } from './reply.js';
import { type Song, songLines } from './song.js';

/** The audio thread takes about a millisecond to send this many songs. */
const PAGE_SONGS = 1000;
/** One reply spends at most this long on reading the tags of files outside the library. */
const TAG_READING_MS = 1000;
const MAX_REMEMBERED_TAGS = 20_000;

/** The entry of a song that the library's record describes in full. */
const PLAIN: Entry = { path: '' };

const outsideTags = new Map<string, Tags>();

/** A song of the queue, with its place, and its index in the library if it is there. */
export interface PlacedSong extends QueuedSong {
  position: number;
  track?: number;
}

/** Yields the songs at ascending positions, a page at a time. */
export async function* songsAt(
  { server }: Context,
  { ids }: QueueState,
  positions: Int32Array,
  database: Database,
): AsyncIterable<PlacedSong[]> {
  const { known } = server.queue;
  const [starts, ends] = [database.collection.column('start'), database.collection.column('end')];
  const fetch = async (page: Int32Array): Promise<Map<number, QueuedSong>> => {
    if (page.length === 0) return new Map();
    const wanted = page.map((position) => ids[position]);
    return new Map(
      (await server.player.call('songs', wanted, page)).map((song) => [song.id, song]),
    );
  };
  for (let from = 0; from < positions.length; from += PAGE_SONGS) {
    const page = positions.subarray(from, from + PAGE_SONGS);
    const tracks = Array.from(page, (position) => known.get(database, ids[position]));
    const songs = await fetch(page.filter((_, i) => tracks[i] === undefined));
    const placed: PlacedSong[] = [];
    page.forEach((position, i) => {
      const id = ids[position];
      if (tracks[i] !== undefined) placed.push({ id, position, track: tracks[i], entry: PLAIN });
      const song = songs.get(id);
      if (!song) return;
      const { entry, priority } = song;
      const track = database.trackOf(entry);
      placed.push({ id, position, track, entry, priority });
      if (track === undefined || priority) return;
      if (entry.start === starts.at(track) && entry.end === ends.at(track))
        known.set(database, id, track);
    });
    yield placed;
  }
}

export const uriOf = ({ entry, track }: PlacedSong, database: Database): string =>
  (track === undefined ? database.uriOfPath(entry.path) : database.uris[track]) ??
  withoutPassword(entry.path);

async function readOutsideTags({ path, missing }: Entry): Promise<void> {
  if (missing || isUrl(path) || outsideTags.has(path)) return;
  const { readTags } = await import('../../tags/read-tags.js');
  if (outsideTags.size >= MAX_REMEMBERED_TAGS) outsideTags.clear();
  outsideTags.set(path, await readTags(path, { isQuick: true }));
}

/** Describes a song that the library does not hold. `heard` is the track being heard, if it is this one. */
export function outsideSong(entry: Entry, heard?: Track): Song {
  const given = Object.entries(entry).filter(([, value]) => value !== undefined);
  const song: Song = { ...outsideTags.get(entry.path), ...Object.fromEntries(given) };
  if (entry.artist) song.artists = undefined;
  if (!heard?.isLive) return { ...song, duration: heard?.duration ?? song.duration };
  // A playlist's title for a broadcast is the station's name.
  const title = heard.title === entry.title ? undefined : heard.title;
  return { ...song, title, name: entry.title ?? heard.album, duration: undefined };
}

/** Describes a song that plays only a part of the library's track. */
function partOf(whole: Song, { start, end }: Entry): Song {
  const last = end ?? (whole.start ?? 0) + (whole.duration ?? Number.NaN);
  return { ...whole, start, end, duration: last - (start ?? 0) || undefined };
}

/** Writes the songs at ascending positions of the queue. */
export async function writeSongs(
  context: Context,
  queue: QueueState,
  positions: Int32Array,
): Promise<void> {
  const { database, client, reply } = context;
  const { tagTypes } = client;
  const describe =
    positions.length > PAGE_SONGS
      ? database.describer(tagTypes)
      : (track: number): Lines => database.songLines(track, tagTypes);
  const linesOf = (song: PlacedSong): Lines => {
    const { id, entry, track } = song;
    if (track !== undefined && !entry.start && !entry.end) return describe(track);
    const heard = queue.player.track?.id === id ? queue.player.track : undefined;
    const described =
      track === undefined
        ? outsideSong(entry, heard)
        : partOf(database.collection.track(track), entry);
    return songLines(uriOf(song, database), described, tagTypes);
  };
  const readsUntilMs = performance.now() + TAG_READING_MS;
  for await (const songs of songsAt(context, queue, positions, database)) {
    for (const { track, entry } of songs)
      if (track === undefined && performance.now() < readsUntilMs) await readOutsideTags(entry);
    await reply.each(songs, (song) => {
      reply.write(linesOf(song));
      reply.field('Pos', song.position);
      reply.field('Id', song.id);
      reply.field('Prio', song.priority);
    });
  }
}

export const positionsIn = ({ start, end }: { start: number; end: number }): Int32Array =>
  new Int32Array(Math.max(0, end - start)).map((_, i) => start + i);
