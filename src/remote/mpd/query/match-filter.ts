// Applies a filter to a table of songs. A test of a tag runs once for each distinct value.
import { TimeSlicer } from '../../../system/time-slicer.js';
import { Ack } from '../ack.js';
import { TAG_NAMES } from '../song.js';
import type { Filter, TextFilter } from './parse-filter.js';
import { type SongColumn, type SongTable, withFallback } from './song-table.js';

const MAX_PATTERN_CHARACTERS = 1000;
const MAX_PATTERN_INSTRUCTIONS = 2000;
const MAX_SECONDS = 10;
/** The clock is read once in this many tests of plain text. */
const TESTS_PER_CHECK = 4096;

type TextTest = (text: string) => boolean;

/** Lower-casing alone would keep ß apart from ss, and a final sigma apart from the others. */
const foldCase = (text: string): string =>
  /[^ -~]/.test(text)
    ? text.normalize('NFKC').toUpperCase().toLowerCase().replaceAll('ς', 'σ')
    : text.toLowerCase();

const foldedColumns = new WeakMap<SongColumn, string[][]>();

/** RE2 takes time in proportion to the text, where JavaScript's own engine can take for ever. */
async function patternTest({ value, ignoresCase }: TextFilter): Promise<TextTest> {
  const { RE2JS } = await import('re2js');
  try {
    const flags = RE2JS.DOTALL | (ignoresCase ? RE2JS.CASE_INSENSITIVE : 0);
    const pattern = value.length <= MAX_PATTERN_CHARACTERS && RE2JS.compile(value, flags);
    if (pattern && pattern.programSize() <= MAX_PATTERN_INSTRUCTIONS)
      return (text) => pattern.test(text);
  } catch (error) {
    const { error: cause, message } = error as Error & { error?: string };
    throw new Ack('argument', `Error in regex: ${cause ?? message}`);
  }
  throw new Ack('argument', 'Error in regex: it is too large');
}

function plainTest({ test, value, ignoresCase }: TextFilter): TextTest {
  const wanted = ignoresCase ? foldCase(value) : value;
  return test === 'equals' ? (text) => text === wanted : (text) => text.includes(wanted);
}

/** Each method returns a 1 for each song that passes. */
class Matcher {
  private readonly songs: SongTable;
  private readonly slicer = new TimeSlicer(new AbortController().signal);
  private readonly deadlineMs = performance.now() + 1000 * MAX_SECONDS;

  constructor(songs: SongTable) {
    this.songs = songs;
  }

  async marks(filter: Filter): Promise<Uint8Array> {
    const { songs } = this;
    if (this.slicer.isDue) await this.rest();
    switch (filter.kind) {
      case 'text':
        return this.text(filter);
      case 'not':
        return (await this.marks(filter.filter)).map((mark) => mark ^ 1);
      case 'and': {
        const all = new Uint8Array(songs.length).fill(1);
        for (const each of filter.filters) {
          const marks = await this.marks(each);
          for (let i = 0; i < all.length; i++) all[i] &= marks[i];
        }
        return all;
      }
      case 'base': {
        const prefix = filter.uri && `${filter.uri}/`;
        return this.where(
          (song) => songs.uri(song).startsWith(prefix) || songs.uri(song) === filter.uri,
        );
      }
      case 'modified-since':
        return this.where((song) => (songs.modifiedMs(song) ?? -1) >= filter.ms);
      case 'format': {
        const pattern = new RegExp(`^${filter.parts.join(':').replaceAll('*', '\\w+')}$`);
        return this.where((song) => pattern.test(songs.format(song) ?? ''));
      }
    }
  }

  private where(passes: (song: number) => boolean): Uint8Array {
    const marks = new Uint8Array(this.songs.length);
    for (let i = 0; i < marks.length; i++) if (passes(i)) marks[i] = 1;
    return marks;
  }

  private async rest(): Promise<void> {
    if (performance.now() > this.deadlineMs)
      throw new Ack('argument', `The filter took more than ${MAX_SECONDS} seconds`);
    await this.slicer.rest();
  }

  private async text(filter: TextFilter): Promise<Uint8Array> {
    const { field } = filter;
    const test = filter.test === 'matches' ? await patternTest(filter) : plainTest(filter);
    const marks = new Uint8Array(this.songs.length);
    const { songs } = this;
    const columns =
      field === 'any' ? TAG_NAMES.map((tag) => songs.column(tag)) : [withFallback(songs, field)];
    for (const column of columns) {
      const { indexes } = column;
      const hits = await this.hits(column, filter, test);
      // The empty text finds the songs that lack the tag.
      if (filter.value === '' && field !== 'any') hits[0] = 1;
      if (hits.includes(1)) for (let i = 0; i < marks.length; i++) marks[i] |= hits[indexes[i]];
    }
    return marks;
  }

  /** Returns a 1 for each of the column's values that passes. */
  private async hits(column: SongColumn, filter: TextFilter, test: TextTest): Promise<Uint8Array> {
    const isPattern = filter.test === 'matches';
    const values = filter.ignoresCase && !isPattern ? await this.folded(column) : column.values;
    const hits = new Uint8Array(values.length);
    for (let i = 1; i < values.length; i++) {
      if (values[i].some(test)) hits[i] = 1;
      if ((isPattern || i % TESTS_PER_CHECK === 0) && this.slicer.isDue) await this.rest();
    }
    return hits;
  }

  private async folded(column: SongColumn): Promise<string[][]> {
    const folded = foldedColumns.get(column) ?? [];
    foldedColumns.set(column, folded);
    while (folded.length < column.values.length) {
      folded.push(column.values[folded.length].map(foldCase));
      if (folded.length % TESTS_PER_CHECK === 0) await this.rest();
    }
    return folded;
  }
}

/** Returns a 1 for each song that passes the filter. Other clients are served meanwhile. */
export const matchFilter = (filter: Filter, songs: SongTable): Promise<Uint8Array> =>
  new Matcher(songs).marks(filter);
