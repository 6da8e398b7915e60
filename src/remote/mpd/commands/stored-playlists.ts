import { basename } from 'node:path';
import { packEntries } from '../../../library/entry-batch.js';
import { checkedName } from '../../../library/user-data/playlist-files.js';
import { withoutPassword } from '../../../net/address.js';
import { type Entry, isUrl } from '../../../tags/entry.js';
import { Ack } from '../ack.js';
import { addToQueue, countOf, type Songs, songsOfUri } from '../add.js';
import { rangeOf, unsignedOf } from '../arguments.js';
import type { Client, Context, MpdCommand, MpdCommands } from '../context.js';
import type { Database } from '../database.js';
import type { PlaylistEdit } from '../engine/playlist-edits.js';
import { selectTracks, takeOption } from '../query/select.js';
import { isoTime, songLines } from '../song.js';
import {
  entriesNamed,
  isStored,
  mayPlay,
  storedEntries,
  storedName,
  storeOf,
} from '../stored-playlists.js';

/**
 * Clients edit a selection song by song. Edits that follow within this time count as one change,
 * so that they do not push the playlist's earlier versions out.
 */
const SAME_CHANGE_MS = 1000;
const lastEdits = new WeakMap<Client, { name: string; atMs: number }>();

async function edit({ server, client }: Context, given: string, how: PlaylistEdit): Promise<void> {
  const name = checkedName(given);
  const last = lastEdits.get(client);
  const continues = last?.name === name && performance.now() - last.atMs < SAME_CHANGE_MS;
  await server.player.call('editPlaylist', name, how, continues);
  if (how.kind !== 'saveQueue') lastEdits.set(client, { name, atMs: performance.now() });
}

async function add(context: Context, name: string, songs: Songs, position?: string): Promise<void> {
  const row = position === undefined ? undefined : unsignedOf(position) + 1;
  if (row !== undefined) {
    const { length } = (await isStored(name)) ? await storedEntries(context.server, name) : [];
    if (row > length + 1) throw new Ack('argument', 'Bad position');
  }
  if (Array.isArray(songs)) return edit(context, name, { kind: 'add', entries: songs, row });
  const { database, tracks } = songs;
  const entries = tracks.length === 0 ? [] : packEntries(database.collection, tracks, true);
  await edit(context, name, { kind: 'add', entries, row });
}

/** A client on a port does not learn where a file outside the library lies. */
function uriOf({ client }: Context, database: Database, { path }: Entry): string {
  if (isUrl(path)) return withoutPassword(path);
  return database.uriOfPath(path) ?? (client.isLocal ? path : basename(path));
}

const listing = (hasDetails: boolean): MpdCommand => ({
  args: [1, 1],
  async run(context, [name]) {
    const { client, reply } = context;
    const entries = await entriesNamed(context, name);
    const { database } = context;
    const linesOf = database.describer(client.tagTypes);
    await reply.each(entries, (entry) => {
      const track = database.trackOf(entry);
      const uri = track === undefined ? uriOf(context, database, entry) : database.uris[track];
      if (hasDetails && track !== undefined) reply.write(linesOf(track));
      else if (hasDetails && mayPlay(context, database, entry))
        reply.write(songLines(uri ?? '', entry, client.tagTypes));
      else reply.field('file', uri);
    });
  },
});

/** Writes the playlist once for a run of commands that each append one song to it. */
const addTogether: MpdCommand['runTogether'] = async (context, requests, confirm) => {
  const { database } = context;
  const tracks: number[] = [];
  let name: string | undefined;
  for (const args of requests) {
    name ??= args[0];
    const track = args.length === 2 && args[0] === name ? database.trackAt(args[1]) : undefined;
    if (track === undefined) break;
    tracks.push(track);
  }
  if (name === undefined || tracks.length === 0) return;
  await add(context, name, { database, tracks: Int32Array.from(tracks) });
  await context.reply.each(tracks, confirm);
};

/** Writes the playlist once for a run of commands that each delete one song from it. */
const deleteTogether: MpdCommand['runTogether'] = async (context, requests, confirm) => {
  const rows: number[] = [];
  let left: number[] | undefined;
  let name: string | undefined;
  for (const args of requests) {
    name ??= args[0];
    if (args.length !== 2 || args[0] !== name || !/^\d+$/.test(args[1])) break;
    left ??= (await storedEntries(context.server, name)).map((_, i) => i + 1);
    if (Number(args[1]) >= left.length) break;
    rows.push(...left.splice(Number(args[1]), 1));
  }
  if (name === undefined || rows.length === 0) return;
  await edit(context, name, { kind: 'removeRows', rows });
  await context.reply.each(rows, confirm);
};

async function refuseIfStored(name: string): Promise<void> {
  if (await isStored(name)) throw new Ack('exist', 'Playlist already exists');
}

/** The commands for stored playlists, which are the player's named playlists. */
export const STORED_PLAYLIST_COMMANDS: MpdCommands = {
  listplaylists: {
    async run({ server, reply }) {
      await reply.each(await storeOf(server).list(), ({ name, mtimeMs }) =>
        reply.fields({ playlist: name, 'Last-Modified': isoTime(mtimeMs) }),
      );
    },
  },
  listplaylist: listing(false),
  listplaylistinfo: listing(true),
  load: {
    args: [1, 3],
    async run(context, [name, range = '0:', position]) {
      const { start, end } = rangeOf(range);
      const entries = (await entriesNamed(context, name)).slice(start, end);
      const { database } = context;
      const allowed = entries.filter((entry) => mayPlay(context, database, entry));
      await addToQueue(context, allowed, position);
    },
  },
  save: {
    args: [1, 1],
    async run(context, [name]) {
      await refuseIfStored(name);
      await edit(context, name, { kind: 'saveQueue' });
    },
  },
  playlistadd: {
    args: [2, 3],
    runTogether: addTogether,
    async run(context, [name, uri, position]) {
      const songs = await songsOfUri(context, uri);
      if (countOf(songs) === 0) throw new Ack('noExist', 'No such directory');
      await add(context, name, songs, position);
    },
  },
  searchaddpl: {
    args: [2, Infinity],
    async run(context, [name, ...args]) {
      const { database } = context;
      const position = takeOption(args, 'position');
      const tracks = await selectTracks(database, args, true);
      await add(context, name, { database, tracks }, position);
    },
  },
  playlistdelete: {
    args: [2, 2],
    runTogether: deleteTogether,
    async run(context, [name, range]) {
      const { start, end } = rangeOf(range);
      const { length } = await storedEntries(context.server, name);
      if (start >= length) throw new Ack('argument', 'Bad song index');
      const rows = Array.from({ length: Math.min(end, length) - start }, (_, i) => start + i + 1);
      await edit(context, name, { kind: 'removeRows', rows });
    },
  },
  playlistmove: {
    args: [3, 3],
    async run(context, [name, ...positions]) {
      const [row, to] = positions.map((position) => unsignedOf(position) + 1);
      const { length } = await storedEntries(context.server, name);
      if (Math.max(row, to) > length) throw new Ack('argument', 'Bad song index');
      if (row !== to) await edit(context, name, { kind: 'move', row, to });
    },
  },
  playlistclear: {
    args: [1, 1],
    run: async (context, [name]) => edit(context, await storedName(name), { kind: 'clear' }),
  },
  rename: {
    args: [2, 2],
    async run({ server }, [name, to]) {
      await refuseIfStored(to);
      await server.player.run('playlist.rename', { name: await storedName(name), to });
    },
  },
  rm: {
    args: [1, 1],
    run: async ({ server }, [name]) =>
      server.player.run('playlist.remove', { name: await storedName(name) }),
  },
};
