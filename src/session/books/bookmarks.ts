import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Start } from '../../input/lookahead.js';
import type { Engine } from '../../player/engine.js';
import type { Heard } from '../../player/transport.js';
import { loadTags } from '../../queue/item-tags.js';
import type { Cursor, Item } from '../../queue/queue.js';
import { type BookRules, DEFAULT_BOOK_RULES } from '../../system/book-rules.js';
import { configFolder } from '../../system/folders.js';
import { keyOf, type Places } from './places.js';
import { bookFolderOf, bookOf, isBook } from './recognise.js';

const SAVE_WHILE_PLAYING_MS = 5000;
const SAVE_AFTER_LEAVING_MS = 150;
/** A track that is left in its last fiftieth, but within these limits, counts as finished. */
const END_SECONDS = { least: 1, most: 15 };

/** Reads `[books]` from the config file. The parser is loaded only if there is such a file. */
export async function readBookRules(): Promise<BookRules> {
  if (!existsSync(join(configFolder(), 'config.toml'))) return DEFAULT_BOOK_RULES;
  return (await (await import('../../system/config.js')).readConfig()).books;
}

/** Keeps the listener's place in each book and podcast, and has the engine start there. */
export class Bookmarks {
  private readonly engine: Engine;
  private readonly places: Places;
  private readonly rules: BookRules;

  constructor(engine: Engine, places: Places, rules: BookRules) {
    this.engine = engine;
    this.places = places;
    this.rules = rules;
  }

  start(): void {
    const { engine } = this;
    engine.heard$.subscribe((heard) => this.record(heard));
    engine.savedSeconds = (item) => this.secondsOf(item);
    engine.modes.resumePoint = (cursor, previous) => this.resumePoint(cursor, previous);
  }

  private secondsOf({ entry }: Item): number {
    const place = this.places.of(entry);
    return place && !place.isFinished ? place.seconds : 0;
  }

  private record({ reader, seconds, isLeaving }: Heard): void {
    const { item } = reader.cursor;
    const { duration } = reader;
    const { path, start } = item.entry;
    const old = this.places.of(item.entry);
    if (reader.track.isLive || !(old || isBook(item, duration, this.rules))) return;
    const margin = Math.min(END_SECONDS.most, Math.max(END_SECONDS.least, (duration ?? 0) / 50));
    const end = (duration ?? Infinity) - margin - this.engine.settings.value.crossfadeSeconds;
    const book = item.tags ? bookOf(item) : old?.book;
    this.places.set(
      { path, start, seconds, book, isFinished: seconds >= end || undefined },
      isLeaving ? SAVE_AFTER_LEAVING_MS : SAVE_WHILE_PLAYING_MS,
    );
  }

  /** Answers at once for a track that has no place and lies in no book's folder. */
  private resumePoint(cursor: Cursor, previous?: Item): Promise<Start | undefined> | undefined {
    const { entry } = cursor.item;
    if (previous && keyOf(previous.entry) === keyOf(entry)) return undefined;
    const folder = `${bookFolderOf(entry.path)}\n`;
    const isKnown =
      this.places.of(entry) ?? this.places.latest(({ book }) => Boolean(book?.startsWith(folder)));
    return isKnown && this.placeInBook(cursor, previous);
  }

  private async placeInBook(cursor: Cursor, previous?: Item): Promise<Start | undefined> {
    const { order, queue } = this.engine;
    const { item } = cursor;
    await Promise.all([item, previous].map((each) => each && !each.tags && loadTags(each, true)));
    const book = bookOf(item);
    // Within a book, each part follows the one before it from its start.
    if (book && previous && bookOf(previous) === book) return undefined;
    const own = { cursor, seconds: this.secondsOf(item) };
    const latest = book && this.places.latest((place) => place.book === book);
    if (!latest || order.isShuffled) return own;
    const find = (): number => {
      const from = order.items.indexOf(item);
      return order.items.findIndex(
        ({ entry }, index) =>
          index >= from && entry.path === latest.path && keyOf(entry) === keyOf(latest),
      );
    };
    if (find() < 0) await queue.loaded();
    const index = find();
    const part = index < 0 ? undefined : order.items[index + (latest.isFinished ? 1 : 0)];
    if (part && !part.tags) await loadTags(part, true);
    if (!part || !order.has(part) || bookOf(part) !== book) return own;
    const seconds = latest.isFinished ? 0 : latest.seconds;
    return { cursor: part === item ? cursor : { ...cursor, item: part }, seconds };
  }
}
