// Reads stored playlists in the server's process, and decides what a client may have of them.
import { join } from 'node:path';
import { packEntries, unpackEntries } from '../../library/entry-batch.js';
import {
  checkedName,
  playlistFiles,
  readPlaylistFile,
} from '../../library/user-data/playlist-files.js';
import { PlaylistStore } from '../../library/user-data/playlist-store.js';
import { formatByName } from '../../playlist/kinds.js';
import { isHttpUrl } from '../../playlist/locate.js';
import type { Entry } from '../../tags/entry.js';
import { Ack } from './ack.js';
import type { Context } from './context.js';
import type { Database } from './database.js';
import type { MpdServer } from './server.js';

/** A store for reading. Edits go to the engine's, which orders them and tells the screen. */
export const storeOf = ({ library }: MpdServer): PlaylistStore =>
  new PlaylistStore(library.records.records, async () => library.folders.all);

export const isStored = async (name: string): Promise<boolean> =>
  (await playlistFiles()).has(checkedName(name));

/** Returns the checked name of a playlist that exists. */
export async function storedName(name: string): Promise<string> {
  if (!(await isStored(name))) throw new Ack('noExist', 'No such playlist');
  return checkedName(name);
}

/** Whether the client may have an entry in the queue. */
export const mayPlay = ({ client }: Context, database: Database, entry: Entry): boolean =>
  !entry.missing && (client.isLocal || isHttpUrl(entry.path) || database.holds(entry));

export async function storedEntries(server: MpdServer, name: string): Promise<Entry[]> {
  const { entries, query } = await storeOf(server).read(await storedName(name));
  if (query === undefined) return entries;
  const { library } = server;
  await library.records.refresh();
  const tracks = library.find(query);
  return tracks.length === 0 ? [] : unpackEntries(packEntries(library.collection, tracks, true));
}

/** Returns the real path of the playlist or cue sheet in the music folders that has this URI. */
async function listInLibrary(database: Database, uri: string): Promise<string | undefined> {
  if (!formatByName(uri) || uri.split(/[\\/]/).some((part) => part[0] === '.')) return undefined;
  const root = database.roots.find((each) => each.uri === '' || uri.startsWith(`${each.uri}/`));
  if (!root) return undefined;
  const path = join(root.path, uri.slice(root.uri.length));
  return database.confine(path).then(
    () => path,
    () => undefined,
  );
}

/** Reads a stored playlist, or else a playlist or cue sheet among the music. */
export async function entriesNamed(context: Context, name: string): Promise<Entry[]> {
  const { server, database } = context;
  const path = await listInLibrary(database, name);
  if (path === undefined) return storedEntries(server, name);
  const { entries } = await readPlaylistFile(path);
  return entries.filter((entry) => mayPlay(context, database, entry));
}
