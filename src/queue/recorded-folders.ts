import { type ExpandOptions, expandInputs } from '../playlist/inputs.js';
import type { Entry } from '../tags/entry.js';

/** A folder with fewer entries is always read from the disk. */
const ASK_AFTER_ENTRIES = 100;

/** Gives the entries of a folder in batches, from an index on. */
export type RecordedEntries = (from: number) => AsyncIterable<Entry[]>;

/**
 * Resolves to undefined unless `input` is a folder whose entries can be had faster than the queue
 * reads them. `signal` is aborted once they are no longer needed. It never rejects.
 */
export type FolderRecords = (
  input: string,
  signal: AbortSignal,
) => Promise<RecordedEntries | undefined>;

/** Returns the records after `last`, if they agree with the disk that it is entry number `count`. */
async function recordsAfter(
  recorded: RecordedEntries,
  count: number,
  last: Entry,
): Promise<{ first: Entry[]; rest: AsyncIterable<Entry[]> } | undefined> {
  const batches = recorded(count - 1)[Symbol.asyncIterator]();
  const [same, ...first]: Entry[] = (await batches.next().catch(() => undefined))?.value ?? [];
  if (same?.path !== last.path || same.start !== last.start) return undefined;
  return { first, rest: { [Symbol.asyncIterator]: () => batches } };
}

/**
 * Expands one input from the disk, so that its first track plays at once. If it proves to be a
 * large folder of which there are records, the rest of it comes from those.
 */
export async function* expandWithRecords(
  input: string,
  options: ExpandOptions,
  recordsOf: FolderRecords,
): AsyncIterable<Entry[]> {
  let recorded: RecordedEntries | undefined;
  let remainder: Awaited<ReturnType<typeof recordsAfter>>;
  let count = 0;
  const done = new AbortController();
  try {
    for await (const batch of expandInputs([input], options)) {
      if (count < ASK_AFTER_ENTRIES && count + batch.length >= ASK_AFTER_ENTRIES) {
        void recordsOf(input, done.signal).then((found) => {
          recorded = found;
        });
      }
      count += batch.length;
      yield batch;
      if (!recorded) continue;
      remainder = await recordsAfter(recorded, count, batch[batch.length - 1]);
      if (remainder) break;
      recorded = undefined;
    }
  } finally {
    done.abort();
  }
  if (!remainder) return;
  yield remainder.first;
  yield* remainder.rest;
}
