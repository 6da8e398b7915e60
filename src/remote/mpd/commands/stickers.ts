import { Stickers } from '../../../library/user-data/stickers.js';
import type { TrackAddress } from '../../../library/user-data/track-journal.js';
import { Ack } from '../ack.js';
import type { Context, MpdCommands } from '../context.js';
import type { Database } from '../database.js';
import { LIMITS } from '../limits.js';
import type { MpdServer } from '../server.js';

const RATING = 'rating';
/** MPD 0.23 compares values as text, so 12 is less than 4. */
const OPERATORS = new Map<string, (value: string, given: string) => boolean>([
  ['=', (value, given) => value === given],
  ['<', (value, given) => value < given],
  ['>', (value, given) => value > given],
]);

const stores = new WeakMap<MpdServer, Stickers>();

const starsOf = (rating: string): number => Math.ceil(Number(rating) / 2);

const addressOf = ({ collection }: Database, track: number): TrackAddress => ({
  path: collection.column('path').at(track) ?? '',
  start: collection.column('start').at(track),
});

/** One `sticker` command's view of the stickers, in which `rating` stands for a track's stars. */
class StickerRequest {
  private readonly context: Context;
  private readonly store: Stickers;

  constructor(context: Context, store: Stickers) {
    this.context = context;
    this.store = store;
  }

  get(song: TrackAddress, name: string): void {
    const value = this.valueOf(song, name);
    if (value === undefined) throw new Ack('noExist', 'no such sticker');
    this.context.reply.field('sticker', `${name}=${value}`);
  }

  list(song: TrackAddress): void {
    for (const name of this.namesOf(song)) this.get(song, name);
  }

  async set(song: TrackAddress, name: string, value: string): Promise<void> {
    if (name === '') throw new Ack('argument', 'a sticker needs a name');
    if (name === RATING && !/^(\d|10)$/.test(value))
      throw new Ack('argument', 'a rating is a whole number from 0 to 10');
    if (name.length + value.length > LIMITS.stickerCharacters)
      throw new Ack('argument', `a sticker has at most ${LIMITS.stickerCharacters} characters`);
    if (new Set([...this.namesOf(song), name]).size > LIMITS.stickersEach)
      throw new Ack('argument', `a song has at most ${LIMITS.stickersEach} stickers`);
    await this.change(song, name, value);
  }

  async delete(song: TrackAddress, name?: string): Promise<void> {
    const names = this.namesOf(song).filter((each) => name === undefined || each === name);
    if (names.length === 0) throw new Ack('noExist', 'no such sticker');
    for (const each of names) await this.change(song, each);
  }

  async find(uri: string, name: string, operator?: string, given = ''): Promise<void> {
    const { database, reply } = this.context;
    const passes = operator === undefined ? () => true : OPERATORS.get(operator);
    if (!passes) throw new Ack('argument', 'bad operator');
    await reply.each(database.tracksUnder(uri), (track) => {
      const value = this.valueOf(addressOf(database, track), name);
      if (value !== undefined && passes(value, given))
        reply.fields({ file: database.uris[track], sticker: `${name}=${value}` });
    });
  }

  /** A client's odd rating is given back as long as the track has the stars that it set. */
  private valueOf(song: TrackAddress, name: string): string | undefined {
    const stored = this.store.of(song)?.get(name);
    if (name !== RATING) return stored;
    const stars = this.context.server.library.records.records.numbersOf(song).rating;
    if (stored !== undefined && starsOf(stored) === stars) return stored;
    return stars > 0 ? String(2 * stars) : undefined;
  }

  private namesOf(song: TrackAddress): string[] {
    const names = new Set([...(this.store.of(song)?.keys() ?? []), RATING]);
    return [...names].filter((name) => this.valueOf(song, name) !== undefined);
  }

  private async change(song: TrackAddress, name: string, value?: string): Promise<void> {
    const { server } = this.context;
    if (value === this.valueOf(song, name)) return;
    if (name === RATING)
      await server.player.run('rating', { ...song, stars: starsOf(value ?? '0') });
    await this.store.set(song, name, value);
    server.notify('sticker');
  }
}

/** The command `sticker ACTION song URI ...`. */
export const STICKER_COMMANDS: MpdCommands = {
  sticker: {
    args: [3, Infinity],
    async run(context, [action, type, uri, ...rest]) {
      if (type !== 'song') throw new Ack('argument', 'unknown sticker domain');
      const { server } = context;
      const store = stores.get(server) ?? new Stickers(server.library.records.records);
      stores.set(server, store);
      await store.refresh();
      const request = new StickerRequest(context, store);
      const song = (): TrackAddress => {
        const { database } = context;
        const track = database.trackAt(uri);
        if (track === undefined) throw new Ack('noExist', 'No such song');
        return addressOf(database, track);
      };
      const is = (name: string, ...counts: number[]): boolean =>
        action === name && counts.includes(rest.length);
      if (is('get', 1)) return request.get(song(), rest[0]);
      if (is('list', 0)) return request.list(song());
      if (is('set', 2)) return request.set(song(), rest[0], rest[1]);
      if (is('delete', 0, 1)) return request.delete(song(), rest[0]);
      if (is('find', 1, 3)) return request.find(uri, rest[0], rest[1], rest[2]);
      throw new Ack('argument', 'bad request');
    },
  },
};
