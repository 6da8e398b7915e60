import { lineStarts } from './line-search.js';

/** Reaching a later value than this costs about as much as parsing them all. */
const MAX_PEEKED = 2000;

/** A column as the cache file holds it. */
export interface ColumnBytes {
  /** The distinct values, as a JSON array with one on each line. The first is null, for no value. */
  values: Buffer;
  /** The index of each track's value, in 32 bits. */
  indexes: Buffer;
  /** A line of search text for each value. Empty if the column is not searched. */
  keys: Buffer;
}

/** Builds the column that has `valueAt(i)` for each of `length` tracks. */
export function packColumn<T>(
  length: number,
  valueAt: (index: number) => T | undefined,
  keyOf?: (value: T) => string,
): ColumnBytes {
  const values: T[] = [];
  const indexes = new Uint32Array(length);
  const [scalars, objects] = [new Map<unknown, number>(), new Map<unknown, number>()];
  for (let i = 0; i < length; i++) {
    const value = valueAt(i);
    if (value === undefined || value === null) continue;
    const isObject = typeof value === 'object';
    const known = isObject ? objects : scalars;
    const identity = isObject ? JSON.stringify(value) : value;
    let index = known.get(identity);
    if (!index) {
      index = values.push(value);
      known.set(identity, index);
    }
    indexes[i] = index;
  }
  return {
    values: Buffer.from(`[null${values.map((value) => `,\n${JSON.stringify(value)}`).join('')}]`),
    indexes: Buffer.from(indexes.buffer),
    keys: Buffer.from(keyOf ? `\n${values.map((value) => `${keyOf(value)}\n`).join('')}` : ''),
  };
}

/**
 * One field of every track. Each distinct value is stored once, so a test of the field runs once
 * for each value and not for each track.
 */
export class Column<T = unknown> {
  /** For each track, an index into `values`. It is 0 where the track has no value. */
  readonly indexes: Uint32Array;
  private readonly bytes: ColumnBytes;
  private parsed?: (T | undefined)[];
  /** Where each value starts in `bytes.values`, as far as `peek` has needed to know. */
  private readonly offsets = [1];
  private keys?: { text: string; starts: Uint32Array };

  constructor(bytes: ColumnBytes) {
    this.bytes = bytes;
    const { buffer, byteOffset, length } = bytes.indexes;
    this.indexes =
      byteOffset % 4 === 0
        ? new Uint32Array(buffer, byteOffset, length / 4)
        : new Uint32Array(buffer.slice(byteOffset, byteOffset + length));
  }

  /** The distinct values, after a first that is undefined. They are parsed on first use. */
  get values(): readonly (T | undefined)[] {
    if (!this.parsed) {
      this.parsed = JSON.parse(this.bytes.values.toString()) as (T | undefined)[];
      this.parsed[0] = undefined;
    }
    return this.parsed;
  }

  at(track: number): T | undefined {
    const index = this.indexes[track];
    return index ? this.values[index] : undefined;
  }

  /** As `at`, but for a few tracks: it does not parse the whole column for their sake. */
  peek(track: number): T | undefined {
    const { offsets, bytes } = this;
    const index = this.indexes[track];
    if (!index || this.parsed || index > MAX_PEEKED) return this.at(track);
    while (offsets.length < index + 2) {
      const end = bytes.values.indexOf(10, offsets.at(-1));
      if (end < 0) return this.at(track);
      offsets.push(end + 1);
    }
    return JSON.parse(bytes.values.toString('utf8', offsets[index], offsets[index + 1] - 2));
  }

  /** Sets `marks` to 1 for each track that has a value which passes `test`. */
  markWhere(test: (value: T) => boolean, marks: Uint8Array): void {
    const { values } = this;
    const hits = new Uint8Array(values.length);
    for (let i = 1; i < hits.length; i++) if (test(values[i] as T)) hits[i] = 1;
    this.mark(hits, marks);
  }

  /**
   * Sets `marks` to 1 for each track whose search text matches. The text is UTF-8 read as Latin-1,
   * which is much faster to load and search. `pattern` must be the same, with the flag `g`.
   */
  markMatching(pattern: RegExp, marks: Uint8Array): void {
    this.keys ??= {
      text: this.bytes.keys.toString('latin1'),
      starts: Uint32Array.from(lineStarts(this.bytes.keys)),
    };
    const { text, starts } = this.keys;
    let hits: Uint8Array | undefined;
    pattern.lastIndex = 0;
    for (let line = 0; pattern.test(text); pattern.lastIndex = starts[++line]) {
      while (starts[line + 1] < pattern.lastIndex) line++;
      hits ??= new Uint8Array(starts.length);
      hits[line] = 1;
    }
    if (hits) this.mark(hits, marks);
  }

  private mark(hits: Uint8Array, marks: Uint8Array): void {
    const { indexes } = this;
    for (let i = 0; i < indexes.length; i++) marks[i] |= hits[indexes[i]];
  }
}
