// The commands that read a song's own file or its cover. Each path passes `Database.confine`.
import { join } from 'node:path';
import { openFileSource } from '../../../system/file-source.js';
import { stat } from '../../../system/file-system.js';
import { coverFiles, embeddedCover } from '../../../tags/covers.js';
import { readMetadata } from '../../../tags/read-tags.js';
import { Ack } from '../ack.js';
import { unsignedOf } from '../arguments.js';
import type { Context, MpdCommands } from '../context.js';
import type { Database } from '../database.js';
import { parentOf } from '../directory-tree.js';

/** A client fetches a picture in many chunks, so the last few pictures are kept for a while. */
const KEPT_PICTURES = { most: 4, ms: 10_000 };
/** A comment named `binary` would make the client read the following lines as a picture. */
const COMMENT_NAME = /^(?!binary$|metadata_block_picture$|coverart$)[a-z][\w-]*$/i;

interface Picture {
  data: Uint8Array;
  type?: string;
}

const pictures = new Map<string, Promise<Picture | undefined>>();

function pathOfSong(database: Database, uri: string): string | undefined {
  const track = database.trackAt(uri);
  return track === undefined ? undefined : database.collection.column('path').at(track);
}

function songFile(database: Database, uri: string): Promise<string> {
  const path = pathOfSong(database, uri);
  if (path === undefined) throw new Ack('noExist', 'No such song');
  return database.confine(path);
}

function checkOffset(offset: number, size: number): void {
  if (offset > size) throw new Ack('argument', 'Offset too large');
}

async function albumArt(
  { database, client, reply }: Context,
  [uri, text]: string[],
): Promise<void> {
  const offset = unsignedOf(text);
  // As in MPD, only the folder need exist.
  const folder = database.folderAt(parentOf(uri));
  const song = pathOfSong(database, uri) ?? (folder && join(folder, 'cover'));
  for (const path of song ? await coverFiles(song) : []) {
    const source = await database
      .confine(path)
      .then(openFileSource)
      .catch(() => undefined);
    if (!source) continue;
    try {
      const { size = 0 } = source;
      checkOffset(offset, size);
      const chunk = Buffer.alloc(Math.min(client.binaryLimit, size - offset));
      const length = await source.read(chunk, offset);
      reply.field('size', size);
      return reply.binary(chunk.subarray(0, length));
    } finally {
      await source.close();
    }
  }
  throw new Ack('noExist', 'No file exists');
}

async function embeddedPicture(path: string): Promise<Picture | undefined> {
  const { ctimeMs, size } = await stat(path);
  const key = `${ctimeMs} ${size} ${path}`;
  if (pictures.has(key)) return pictures.get(key);
  const picture = readMetadata(path, { duration: false }).then((metadata) => {
    const data = embeddedCover(metadata);
    return (
      data && { data, type: metadata?.common.picture?.find((each) => each.data === data)?.format }
    );
  });
  pictures.set(key, picture);
  if (pictures.size > KEPT_PICTURES.most) pictures.delete([...pictures.keys()][0]);
  setTimeout(() => pictures.delete(key), KEPT_PICTURES.ms).unref();
  return picture;
}

async function readPicture(
  { database, client, reply }: Context,
  [uri, text]: string[],
): Promise<void> {
  const offset = unsignedOf(text);
  const picture = await embeddedPicture(await songFile(database, uri));
  if (!picture) return;
  checkOffset(offset, picture.data.length);
  reply.fields({ size: picture.data.length, type: picture.type });
  reply.binary(picture.data.subarray(offset, offset + client.binaryLimit));
}

async function readComments({ database, reply }: Context, [uri]: string[]): Promise<void> {
  const path = await songFile(database, uri);
  const { rawTagsOfSource } = await import('../../../tags/source-tags.js');
  const source = await openFileSource(path);
  const { raw, decode } = await rawTagsOfSource(source, true).finally(() => source.close());
  await reply.each(raw.blocks.flat(), ({ id, value, isLegacy }) => {
    const name = id.replace(/^(TXXX|----:[^:]*):/, '');
    if (value && COMMENT_NAME.test(name)) reply.field(name, isLegacy ? decode(value) : value);
  });
}

export const SONG_FILE_COMMANDS: MpdCommands = {
  albumart: { args: [2, 2], run: albumArt },
  readpicture: { args: [2, 2], run: readPicture },
  readcomments: { args: [1, 1], run: readComments },
};
