import { rangeOf, unsignedOf } from '../arguments.js';
import type { MpdCommand, MpdCommands } from '../context.js';
import { matchFilter } from '../query/match-filter.js';
import { parseFilter } from '../query/parse-filter.js';
import { tableOfSongs } from '../query/song-table.js';
import { outsideSong, positionsIn, songsAt, uriOf, writeSongs } from '../queue-songs.js';
import type { QueueState } from '../queue-view.js';
import type { Song } from '../song.js';

/** Returns the positions that have changed since a version. A version from the future means all. */
function changedSince(
  { version, versions }: QueueState,
  [since, range = '0:']: string[],
): Int32Array {
  const known = unsignedOf(since);
  const { start, end } = rangeOf(range);
  const positions = positionsIn({ start, end: Math.min(end, versions.length) });
  return known > version ? positions : positions.filter((position) => versions[position] > known);
}

const searching = (ignoresCase: boolean): MpdCommand => ({
  args: [1, Infinity],
  async run(context, args) {
    const filter = parseFilter(args, ignoresCase);
    const queue = await context.server.queue.read();
    const { database } = context;
    const inLibrary = await matchFilter(filter, database.table);
    const all = positionsIn(queue.rangeAt('0:'));
    const marks = new Uint8Array(all.length);
    const others: { position: number; uri: string; song: Song }[] = [];
    for await (const songs of songsAt(context, queue, all, database)) {
      for (const each of songs) {
        const { position, track, entry } = each;
        if (track !== undefined) marks[position] = inLibrary[track];
        else others.push({ position, uri: uriOf(each, database), song: outsideSong(entry) });
      }
    }
    (await matchFilter(filter, tableOfSongs(others))).forEach((mark, i) => {
      marks[others[i].position] = mark;
    });
    await writeSongs(
      context,
      queue,
      all.filter((position) => marks[position]),
    );
  },
});

/** The commands that list the queue. */
export const QUEUE_COMMANDS: MpdCommands = {
  playlistinfo: {
    args: [0, 1],
    async run(context, [text = '0:']) {
      const queue = await context.server.queue.read();
      await writeSongs(context, queue, positionsIn(queue.rangeAt(text)));
    },
  },
  playlistid: {
    args: [0, 1],
    async run(context, [id]) {
      const queue = await context.server.queue.read();
      const positions =
        id === undefined ? positionsIn(queue.rangeAt('0:')) : Int32Array.of(queue.positionOfId(id));
      await writeSongs(context, queue, positions);
    },
  },
  playlist: {
    async run(context) {
      const { server, reply } = context;
      const queue = await server.queue.read();
      const { database } = context;
      for await (const songs of songsAt(context, queue, positionsIn(queue.rangeAt('0:')), database))
        await reply.each(songs, (song) =>
          reply.field(`${song.position}:file`, uriOf(song, database)),
        );
    },
  },
  playlistfind: searching(false),
  playlistsearch: searching(true),
  plchanges: {
    args: [1, 2],
    async run(context, args) {
      const queue = await context.server.queue.read();
      await writeSongs(context, queue, changedSince(queue, args));
    },
  },
  plchangesposid: {
    args: [1, 2],
    async run({ server, reply }, args) {
      const queue = await server.queue.read();
      await reply.each(changedSince(queue, args), (position) => {
        reply.field('cpos', position);
        reply.field('Id', queue.ids[position]);
      });
    },
  },
};
