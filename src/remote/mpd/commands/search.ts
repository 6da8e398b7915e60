import { Ack } from '../ack.js';
import { addToQueue } from '../add.js';
import type { Context, MpdCommand, MpdCommands } from '../context.js';
import type { Database } from '../database.js';
import { groupByTag } from '../query/group.js';
import { parseFilter } from '../query/parse-filter.js';
import { selectTracks, takeOption, tracksPassing } from '../query/select.js';
import { tagNamed } from '../song.js';

function tagOf(name: string): string {
  const tag = tagNamed(name);
  if (!tag) throw new Ack('argument', `Unknown tag type: ${name}`);
  return tag;
}

const filtered = async (database: Database, args: string[]): Promise<Int32Array> =>
  args.length > 0 ? tracksPassing(database, parseFilter(args, false)) : database.all;

const finding = (ignoresCase: boolean): MpdCommand => ({
  args: [1, Infinity],
  async run({ database, client, reply }, args) {
    const tracks = await selectTracks(database, args, ignoresCase);
    const linesOf = database.describer(client.tagTypes);
    await reply.each(tracks, (track) => reply.write(linesOf(track)));
  },
});

const adding = (ignoresCase: boolean): MpdCommand => ({
  args: [1, Infinity],
  async run(context, args) {
    const { database } = context;
    const position = takeOption(args, 'position');
    const tracks = await selectTracks(database, args, ignoresCase);
    await addToQueue(context, { database, tracks }, position);
  },
});

async function list({ database, reply }: Context, [name, ...args]: string[]): Promise<void> {
  if (/^file(name)?$/i.test(name)) {
    const tracks = await filtered(database, args);
    return reply.each(tracks, (track) => reply.field('file', database.uris[track]));
  }
  const tags = [tagOf(name)];
  // The oldest form is `list album ARTIST`.
  if (args.length === 1 && !args[0].startsWith('(')) {
    if (tags[0] !== 'Album') throw new Ack('argument', 'should be "Album" for 3 arguments');
    args.unshift('Artist');
  }
  while (args.at(-2) === 'group') {
    const tag = tagOf(takeOption(args, 'group') ?? '');
    if (tags.includes(tag)) throw new Ack('argument', 'Conflicting group');
    // The last group is the outermost.
    tags.splice(-1, 0, tag);
  }
  async function write(depth: number, tracks: ArrayLike<number>): Promise<void> {
    for (const [value, members] of groupByTag(database.table, tags[depth], tracks)) {
      reply.field(tags[depth], value);
      if (depth + 1 < tags.length) await write(depth + 1, members);
      if (reply.isFull) await reply.drain();
    }
  }
  await write(0, await filtered(database, args));
}

async function count({ database, reply }: Context, args: string[]): Promise<void> {
  const group = takeOption(args, 'group');
  const tag = group === undefined ? undefined : tagOf(group);
  const tracks = await filtered(database, args);
  const durations = database.collection.column('duration');
  const writeTotals = (members: Int32Array | number[]): void => {
    let ms = 0;
    for (const track of members) ms += Math.round(1000 * (durations.at(track) ?? 0));
    reply.fields({ songs: members.length, playtime: Math.floor(ms / 1000) });
  };
  if (!tag) return writeTotals(tracks);
  await reply.each(groupByTag(database.table, tag, tracks), ([value, members]) => {
    reply.field(tag, value);
    writeTotals(members);
  });
}

/** The commands that choose the library's songs by a filter. */
export const SEARCH_COMMANDS: MpdCommands = {
  find: finding(false),
  search: finding(true),
  findadd: adding(false),
  searchadd: adding(true),
  list: { args: [1, Infinity], run: list },
  count: { args: [1, Infinity], run: count },
};
