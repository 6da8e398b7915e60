import { join } from 'node:path';
import { isHiddenName } from '../../../playlist/kinds.js';
import { readdir, stat } from '../../../system/file-system.js';
import { Ack } from '../ack.js';
import type { Context, MpdCommand, MpdCommands } from '../context.js';
import type { Database } from '../database.js';
import type { Directory } from '../directory-tree.js';
import { isPlainUri } from '../query/parse-filter.js';
import { type Lines, line } from '../reply.js';
import { isoTime } from '../song.js';

/** Old clients call the top of the tree `/`. */
const uriIn = ([uri = '']: string[]): string => (uri === '/' ? '' : uri);

function modifiedLine(database: Database, { uri, tracks }: Directory): Lines {
  const ms = database.visitAt(uri)?.mtimeMs ?? database.table.modifiedMs(tracks[0]);
  return line('Last-Modified', ms === undefined ? undefined : isoTime(ms));
}

async function listSongs(
  { database, client, reply }: Context,
  uri: string,
  { isRecursive, hasDetails }: { isRecursive: boolean; hasDetails: boolean },
): Promise<void> {
  const linesOf = hasDetails
    ? database.describer(client.tagTypes)
    : (track: number): Lines => line('file', database.uris[track]);
  const name = (directory: Directory): void => {
    reply.field('directory', directory.uri);
    if (hasDetails) reply.write(modifiedLine(database, directory));
  };
  async function write(directory: Directory): Promise<void> {
    if (isRecursive && directory.uri) name(directory);
    for (const track of directory.tracks) {
      reply.write(linesOf(track));
      if (reply.isFull) await reply.drain();
    }
    if (!isRecursive) return reply.each(directory.children, name);
    for (const child of directory.children) await write(child);
  }
  const directory = database.tree.directoryAt(uri);
  if (directory) return write(directory);
  const track = database.trackAt(uri);
  if (track === undefined) throw new Ack('noExist', 'No such directory');
  reply.write(linesOf(track));
}

/** Lists what a folder holds on the disk, without hidden files and links that leave the library. */
async function listFiles({ database, reply }: Context, args: string[]): Promise<void> {
  const uri = uriIn(args);
  const folder = database.folderAt(uri);
  let paths = database.roots.map(({ path }) => path);
  if (folder !== undefined) {
    const names = await readdir(await database.confine(folder));
    paths = names.flatMap((name) => (isHiddenName(name) ? [] : join(folder, name)));
  } else if (uri !== '')
    throw new Ack('system', `Failed to open ${uri}: No such file or directory`);
  for (const path of paths) {
    const stats = await database
      .confine(path)
      .then((real) => stat(real))
      .catch(() => undefined);
    if (!stats?.isFile() && !stats?.isDirectory()) continue;
    const name = database.uriOfPath(path)?.split('/').at(-1);
    reply.fields(stats.isFile() ? { file: name, size: stats.size } : { directory: name });
    reply.field('Last-Modified', isoTime(stats.mtimeMs));
    if (reply.isFull) await reply.drain();
  }
}

/** A scan always covers the whole library, since one that finds no change is quick. */
const scanning = (isFull: boolean): MpdCommand => ({
  args: [0, 1],
  async run({ server, reply }, args) {
    const uri = uriIn(args);
    if (uri !== '' && !isPlainUri(uri)) throw new Ack('argument', 'Malformed path');
    await server.library.scan(isFull);
    reply.field('updating_db', server.updateId);
  },
});

const listingAll = (hasDetails: boolean): MpdCommand => ({
  args: [0, 1],
  run: (context, args) => listSongs(context, uriIn(args), { isRecursive: true, hasDetails }),
});

/** The commands that show the library as directories, and that bring it up to date. */
export const BROWSE_COMMANDS: MpdCommands = {
  lsinfo: {
    args: [0, 1],
    async run(context, args) {
      await listSongs(context, uriIn(args), { isRecursive: false, hasDetails: true });
      if (uriIn(args) === '') await context.server.commands.get('listplaylists')?.run(context, []);
    },
  },
  listall: listingAll(false),
  listallinfo: listingAll(true),
  listfiles: { args: [0, 1], run: listFiles },
  update: scanning(false),
  rescan: scanning(true),
};
