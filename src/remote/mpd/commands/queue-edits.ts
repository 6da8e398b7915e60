import { isAbsolute } from 'node:path';
import { isUrl } from '../../../tags/entry.js';
import { Ack } from '../ack.js';
import { addToQueue, countOf, songsOfUri } from '../add.js';
import { floatOf, type Range, unsignedOf } from '../arguments.js';
import type { Context, MpdCommand, MpdCommands } from '../context.js';
import { positionsIn } from '../queue-songs.js';
import type { QueueState } from '../queue-view.js';
import { tagNamed } from '../song.js';

const MAX_PRIORITY = 255;
/** The tags that a queued stream can be given. */
const STREAM_TAGS = {
  Title: 'title',
  Name: 'title',
  Artist: 'artist',
  Album: 'album',
  Genre: 'genre',
};

/** Makes a command that is given the queue as it is now. */
const editing = (
  args: MpdCommand['args'],
  edit: (context: Context, queue: QueueState, args: string[]) => unknown,
): MpdCommand => ({
  args,
  run: async (context, words) => edit(context, await context.server.queue.read(), words),
});

const only = (position: number): Range => ({ start: position, end: position + 1 });

/** Clients add an album or a search as one command for each song, and that is done as one edit. */
const addingTogether =
  (writesIds: boolean): MpdCommand['runTogether'] =>
  async (context, requests, confirm) => {
    const { database } = context;
    const tracks: number[] = [];
    for (const args of requests) {
      const track = args.length === 1 ? database.trackAt(args[0]) : undefined;
      if (track === undefined) break;
      tracks.push(track);
    }
    if (tracks.length === 0) return;
    const ids = await addToQueue(context, { database, tracks: Int32Array.from(tracks) });
    await context.reply.each(ids, (id) => {
      if (writesIds) context.reply.field('Id', id);
      confirm();
    });
  };

/** `mpc crop` and `mpc del` send one command for each song, and that is done as one edit too. */
const deletingTogether =
  (byId: boolean): MpdCommand['runTogether'] =>
  async ({ server, reply }, requests, confirm) => {
    const { ids } = await server.queue.read();
    const [left, leftIds] = [byId ? [] : Array.from(ids), new Set(byId ? ids : [])];
    const gone: number[] = [];
    for (const args of requests) {
      const number = args.length === 1 && /^\d+$/.test(args[0]) ? Number(args[0]) : -1;
      if (byId ? !leftIds.delete(number) : !(number in left)) break;
      gone.push(byId ? number : left.splice(number, 1)[0]);
    }
    if (gone.length > 0) await server.player.call('remove', Int32Array.from(gone));
    await reply.each(gone, confirm);
  };

async function remove({ server }: Context, { ids }: QueueState, range: Range): Promise<void> {
  if (range.start >= ids.length) throw new Ack('argument', 'Bad song index');
  await server.player.call('remove', ids.slice(range.start, range.end));
}

async function move(context: Context, queue: QueueState, range: Range, to: string): Promise<void> {
  if (range.start >= queue.ids.length) throw new Ack('argument', 'Bad song index');
  const index = queue.destinationAt(to, range);
  await context.server.player.call('move', queue.ids.slice(range.start, range.end), index);
}

async function swap({ server }: Context, queue: QueueState, a: number, b: number): Promise<void> {
  const order = positionsIn({ start: 0, end: Math.abs(a - b) + 1 });
  [order[0], order[order.length - 1]] = [order.length - 1, 0];
  await server.player.call('reorder', Math.min(a, b), order, queue.player.queueRevision);
}

async function shuffle({ server }: Context, { player }: QueueState, range: Range): Promise<void> {
  const order = positionsIn({ start: 0, end: range.end - range.start });
  const exchange = (a: number, b: number): void => {
    [order[a], order[b]] = [order[b], order[a]];
  };
  for (let i = order.length - 1; i > 0; i--) exchange(i, Math.floor(Math.random() * (i + 1)));
  // The song that is playing comes first, so that all the others follow it.
  const playing = player.state === 'stopped' ? -1 : (player.current?.position ?? -1);
  if (playing >= range.start && playing < range.end)
    exchange(0, order.indexOf(playing - range.start));
  await server.player.call('reorder', range.start, order, player.queueRevision);
}

async function prioritize({ server }: Context, ids: number[], priority: number): Promise<void> {
  await server.player.call('prioritize', Int32Array.from(ids), priority);
  server.queue.touch(ids);
  for (const id of ids) server.queue.prioritized[priority > 0 ? 'add' : 'delete'](id);
}

async function setRange({ server }: Context, queue: QueueState, args: string[]): Promise<void> {
  const times = args[1].split(':').map((text) => (text === '' ? undefined : floatOf(text)));
  const [start, end] = times;
  if (times.length !== 2 || (start ?? 0) < 0 || (end ?? Infinity) <= (start ?? 0))
    throw new Ack('argument', 'Bad range');
  const position = queue.positionOfId(args[0]);
  const id = queue.ids[position];
  if (queue.player.state !== 'stopped' && queue.player.current?.id === id)
    throw new Ack('permission', 'Cannot edit the current song');
  await server.player.call('setRange', id, start, end);
  server.queue.touch([id]);
}

/** Sets one tag of a queued stream. Without a value it clears the tag, and without a name all. */
async function retag({ server }: Context, queue: QueueState, args: string[]): Promise<void> {
  const [idText, name, value] = args;
  const tag = name === undefined ? undefined : tagNamed(name);
  if (name !== undefined && !tag) throw new Ack('argument', `Unknown tag type: ${name}`);
  const at = Int32Array.of(queue.positionOfId(idText));
  const [song] = await server.player.call(
    'songs',
    at.map((position) => queue.ids[position]),
    at,
  );
  if (!song || !isUrl(song.entry.path))
    throw new Ack('permission', 'Cannot edit tags of local file');
  const fields = Object.entries(STREAM_TAGS).filter(([each]) => !tag || each === tag);
  const text = value?.replace(/\p{Cc}/gu, ' ').slice(0, 1000);
  const tags = Object.fromEntries(fields.map(([, field]) => [field, text]));
  await server.player.call('retag', song.id, tags);
  server.queue.touch([song.id]);
}

/** The commands that change the queue. `ctl queue undo` takes each of them back. */
export const QUEUE_EDIT_COMMANDS: MpdCommands = {
  add: {
    args: [1, 2],
    async run(context, [uri, position]) {
      const songs = await songsOfUri(context, uri);
      if (countOf(songs) === 0 && !/^\/?$/.test(uri)) throw new Ack('noExist', 'No such directory');
      await addToQueue(context, songs, position);
    },
    runTogether: addingTogether(false),
  },
  addid: {
    args: [1, 2],
    async run(context, [uri, position]) {
      const songs = await songsOfUri(context, uri);
      const isRelative = !isUrl(uri) && !isAbsolute(uri);
      if (countOf(songs) !== 1 || (isRelative && context.database.trackAt(uri) === undefined))
        throw new Ack('noExist', 'No such song');
      context.reply.field('Id', (await addToQueue(context, songs, position))[0]);
    },
    runTogether: addingTogether(true),
  },
  clear: { run: ({ server }) => server.player.run('queue.clear') },
  delete: {
    ...editing([1, 1], (context, queue, [range]) =>
      range === `${queue.ids.length}:` ? undefined : remove(context, queue, queue.rangeAt(range)),
    ),
    runTogether: deletingTogether(false),
  },
  deleteid: {
    ...editing([1, 1], (context, queue, [id]) =>
      remove(context, queue, only(queue.positionOfId(id))),
    ),
    runTogether: deletingTogether(true),
  },
  move: editing([2, 2], (context, queue, [range, to]) =>
    move(context, queue, queue.rangeAt(range), to),
  ),
  moveid: editing([2, 2], (context, queue, [id, to]) =>
    move(context, queue, only(queue.positionOfId(id)), to),
  ),
  swap: editing([2, 2], (context, queue, [a, b]) =>
    swap(context, queue, queue.positionAt(a), queue.positionAt(b)),
  ),
  swapid: editing([2, 2], (context, queue, [a, b]) =>
    swap(context, queue, queue.positionOfId(a), queue.positionOfId(b)),
  ),
  shuffle: editing([0, 1], (context, queue, [range = '0:']) =>
    shuffle(context, queue, queue.rangeAt(range)),
  ),
  prio: editing([2, Infinity], (context, queue, [text, ...ranges]) => {
    const priority = unsignedOf(text, MAX_PRIORITY);
    const ids = new Set<number>();
    for (const { start, end } of ranges.map((range) => queue.rangeAt(range)))
      for (const id of queue.ids.subarray(start, end)) ids.add(id);
    return prioritize(context, [...ids], priority);
  }),
  prioid: editing([2, Infinity], (context, queue, [text, ...idTexts]) => {
    const priority = unsignedOf(text, MAX_PRIORITY);
    const ids = idTexts.map((id) => queue.ids[queue.positionOfId(id)]);
    return prioritize(context, ids, priority);
  }),
  rangeid: editing([2, 2], setRange),
  addtagid: editing([3, 3], retag),
  cleartagid: editing([1, 2], retag),
};
